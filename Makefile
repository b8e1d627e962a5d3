# Every target first builds graphmph into .venv. Only a change to the C++ builds it again.

PYTHON ?= python3
BIN = .venv/bin
NATIVE = $(shell find formats graphmph_cli tests -name '*.[ch]pp')

demo: .venv/built
	$(BIN)/graphmph presentation sample_data/figure1.scc --resolution
	$(BIN)/graphmph hilbert sample_data/example/points.csv --window -120,0,0,2.5 --format table

test: .venv/built
	$(BIN)/pytest

lint: .venv/built
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/clang-format --dry-run --Werror $(NATIVE) graphmph_cli/viewer/*.js

.venv/built: pyproject.toml CMakeLists.txt $(NATIVE)
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[test,lint]'
	touch $@

clean:
	rm -rf .venv build dist

.PHONY: demo test lint clean
