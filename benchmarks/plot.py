"""Draws time against the number of points: python plot.py SERIES.json PICTURE."""

from __future__ import annotations

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure

STYLES = {
    "graphmph": ("#0072b2", "o-"),
    "graphmph --rational": ("#56b4e9", "s--"),
    "graphmph, the whole module": ("#0072b2", "o-"),
    "Ripser, one line": ("#d55e00", "D-"),
    "mpfree": ("#e69f00", "^-"),
    "RIVET": ("#d55e00", "D-"),
}


def main(series: str, picture: str) -> None:
    panels = json.loads(Path(series).read_text())
    figure = Figure(figsize=(8, 6), dpi=110, layout="constrained")
    for axes, (title, lines) in zip(
        figure.subplots(2, 2, sharex=True, sharey=True).flat, panels.items(), strict=True
    ):
        for name, points in lines.items():
            colour, style = STYLES[name]
            axes.plot([n for n, _ in points], [t for _, t in points], style, c=colour, label=name)
        axes.set(title=title, xscale="log", yscale="log", xlabel="points", ylabel="seconds")
        axes.grid(alpha=0.3)
        axes.tick_params(which="minor", labelbottom=False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
