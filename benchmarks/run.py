"""Prints tables of docs/benchmarks.md and docs/paper.md, for the graphmph on PATH."""

from __future__ import annotations

import argparse
import json
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from measure import HERE, Bench, Run, heading, middle, ratio, row

GRAPHS = ["function-rips 2000", "degree-rips 300", "image 1000", "sparse-graph 100000"]
COMPLEXES = [
    "function-rips-h1 200",
    "image-h1 500",
    "delaunay-h1 45000",
    "delayed-h1 15000",
    "volume-h1 50",
    "volume-h2 50",
    "graph-h1 50000",
    "presentation 5000",
]
BALL = "--function balldensity[]"


def _mpfree_once(bench: Bench, source: Path) -> Run:
    return bench._replace(repeats=1).beside_mpfree(source)


def _against_mpfree(bench: Bench, names: list[str]) -> None:
    heading("Input", "Size", "graphmph", "Limit", "mpfree", "Faster", "Less memory")
    for name in names:
        source = bench.workload(name)
        ours, theirs = bench.in_turns(
            partial(Bench.ours, job=name), partial(_mpfree_once, source=source)
        )
        size = f"{source.stat().st_size / 1e6:.1f} MB"
        ratios = ratio(theirs, ours), ratio(theirs, ours, "megabytes")
        row(f"`{name}`", size, ours, bench.limit(name), theirs, *ratios)


def graphs(bench: Bench) -> None:
    _against_mpfree(bench, GRAPHS)


def complexes(bench: Bench) -> None:
    _against_mpfree(bench, COMPLEXES)


def small(bench: Bench) -> None:
    tiny = ["graphmph", "presentation", HERE.parent / "sample_data" / "figure1.scc"]
    floor = [sys.executable, "-c", "import click, numpy"]
    heading("Figure 1", "graphmph", "`import click, numpy`", "Ratio")
    for route, flags in (("The short cut", []), ("The usual route", ["--format", "scc2020"])):
        pairs = [(bench.once([*tiny, *flags]), bench.once(floor)) for _ in range(40)]
        ours, theirs = (middle(runs).seconds for runs in zip(*pairs, strict=True))
        row(route, f"{ours:.3f} s", f"{theirs:.3f} s", f"{ours / theirs:.2f}")
    _against_mpfree(bench, [f"sparse-graph {size}" for size in (1000, 3000, 10000)])

    sources = [bench.workload(f"sparse-graph 400 {seed}") for seed in range(500)]
    results, runs = bench.folder / "batch", []
    for _ in range(bench.repeats):
        shutil.rmtree(results, ignore_errors=True)
        runs.append(
            bench.once(["graphmph", "batch", "presentation", *sources, "--out-dir", results])
        )
    theirs = Run(0, 0, "needs --mpfree")
    if bench.mpfree:
        loop = 'for file; do "$0" "$file" "$file.out" || exit; done'
        theirs = bench.median(["sh", "-c", loop, bench.mpfree, *sources])
        for source in sources[::50]:
            bench.script("agree.py", results / f"{source.stem}.scc", f"{source}.out")
    heading("500 files of `sparse-graph 400`", "A shell loop over mpfree", "Faster")
    row(middle(runs).time, theirs.time, ratio(theirs, middle(runs)))


def _engine_row(bench: Bench, name: str, *program: str) -> None:
    both, one, theirs = map(
        float, bench.script("engine.py", bench.workload(name), *program).split()
    )
    times = (
        f"{seconds * 1000:,.{1 if seconds < 0.01 else 0}f} ms" for seconds in (both, one, theirs)
    )
    row(f"`{name}`", *times, f"{theirs / both:,.0f}x", f"{theirs / one:,.0f}x")


def engine(bench: Bench) -> None:
    if bench.link_cut:
        heading("Input", "graphmph", "One thread", "Link-cut", "Faster", "On one thread")
        for name in GRAPHS:
            _engine_row(bench, name, bench.link_cut)


def parameters(bench: Bench) -> None:
    heading("Input", "graphmph", "One thread", "Algorithm 3", "Faster", "On one thread")
    for size in (250, 500, 1000):
        _engine_row(bench, f"sparse-graph-3 {size}")


def clouds(bench: Bench) -> None:
    heading("Job, with `--rational`", "graphmph", "RIVET", "Faster")
    for job in (
        "annulus 400",
        f"annulus 1000 {BALL}",
        f"annulus 200 -H 1 {BALL}",
        "annulus 60 -H 1",
    ):
        ours, rivet = bench.ours(job, "--rational"), bench.beside_rivet(job)
        row(f"`{job}`", ours, rivet, ratio(rivet, ours))


def paper(bench: Bench) -> None:
    """A peer that fails, or takes a minute, is not tried on more points."""
    names, panels = ("graphmph", "graphmph --rational", "mpfree", "RIVET"), {}
    heading("Cloud", "Points", "float64", "`--rational`", "mpfree", "RIVET")
    for shape in ("annulus", "blobs"):
        for kind, flags in (("ball density", BALL), ("degree", "")):
            series: dict[str, list[tuple[int, float]]] = {name: [] for name in names}
            skipped = Run(0, 0, "-")
            mpfree = rivet = Run(0, 0)
            for size in (100, 200, 400, 600, 800, 1000, 2000, 5000):
                job, built = f"{shape} {size} {flags}", bench.folder / "built.scc"
                exact = bench.ours(job, "--rational")
                rivet = skipped if rivet.failure else bench.beside_rivet(job, 60)
                plain = bench.ours(job)
                if not mpfree.failure:
                    source = bench.workload(f"{shape} {size}")
                    convert = ["graphmph", "convert", source, *flags.split(), "--to", "scc2020"]
                    subprocess.run([*convert, "-o", built], check=True)
                mpfree = skipped if mpfree.failure else bench.beside_mpfree(built, 60)
                runs = (plain, exact, mpfree, rivet)
                row(f"{shape}, {kind}", f"{size:,}", *(run.time for run in runs))
                for name, run in zip(names, runs, strict=True):
                    series[name] += [] if run.failure else [(size, run.seconds)]
            panels[f"{shape}, {kind}"] = series
    (bench.folder / "paper.json").write_text(json.dumps(panels))
    bench.script("plot.py", bench.folder / "paper.json", bench.folder / "timings.png")


def _growth(bench: Bench, jobs: list[tuple[str, int, int]]) -> None:
    heading("Job", "N", "Smaller", "Larger", "Its limit", "Time grows")
    for job, *sizes in jobs:
        small, large = (job.replace(" N", f" {size}") for size in sizes)
        first, second = bench.in_turns(*(partial(Bench.ours, job=each) for each in (small, large)))
        span = " to ".join(f"{size:,}" for size in sizes)
        row(f"`{job}`", span, first, second, bench.limit(large), ratio(second, first))


def growth(bench: Bench) -> None:
    jobs = [
        ("annulus-fn N", 1_000_000, 10_000_000),
        ("annulus N", 5000, 20_000),
        ("annulus N --max-degree 50", 100_000, 1_000_000),
        ("sparse-graph N", 100_000, 1_000_000),
        ("sparse-graph-3 N", 100_000, 1_000_000),
    ]
    _growth(bench, jobs)


def shapes(bench: Bench) -> None:
    """Ten times the input, in the shapes that could hurt."""
    clouds = ("one-point", "line")
    jobs = [
        *((f"{shape} N", 100_000) for shape in ("sorted", "reversed", "equal", *clouds)),
        *((f"{shape} N", 1_000_000) for shape in ("path", "star")),
        *((f"{shape} N --bifil degree --max-degree 10", 100_000) for shape in clouds),
    ]
    _growth(bench, [(job, size, 10 * size) for job, size in jobs])


def threads(bench: Bench) -> None:
    """The serial part is the time for which one of two threads has nothing to do."""
    heading("Job", "One thread", "Two threads", "Limit", "Faster", "Serial share")
    for job in (
        "annulus-fn 1000000",
        "annulus 10000",
        "gaussian-50d 20000",
        "annulus-fn 20000 -H 1",
        "annulus 2000 -H 1",
        "pixels 4000 --datatype image -H 1",
        "sparse-graph 1000000",
        "sparse-graph-3 1000000",
        "degree-rips 300",
        "delayed-h1 15000",
    ):
        one, two = bench.in_turns(*(partial(Bench.ours, job=f"{job} --threads {n}") for n in "12"))
        serial = f"{(2 * two.seconds - two.busy) / one.seconds:.0%}"
        faster = f"{one.seconds / two.seconds:.2f}x"
        row(f"`{job}`", one.time, two.time, bench.limit(job), faster, serial)


def interrupts(bench: Bench) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # so that no child ignores it
    heading("Job", "Longest wait after Ctrl-C, at six moments")
    for job in (
        "sparse-graph 1000000",
        "sparse-graph-3 100000",
        "presentation 5000 --resolution",
        "annulus 5000",
        "annulus 100000 --max-degree 50",
        "annulus-fn 1000000",
        "annulus-fn 20000 -H 1",
        "sphere-fn 4000 -H 1",
        "sphere-fn 1000 -H 2",
        "annulus 2000 -H 1",
        "pixels 4000 --datatype image -H 1",
        "voxels 128 --datatype image -H 1",
    ):
        name, size, *flags = job.split()
        command = ["graphmph", "presentation", bench.workload(f"{name} {size}"), *flags]
        command += ["-o", bench.output]
        whole, waits = bench.once(command).seconds, []
        for moment in range(1, 7):
            with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
                time.sleep(whole * moment / 7)
                start = time.perf_counter()
                process.send_signal(signal.SIGINT)
            waits.append(time.perf_counter() - start)
        row(f"`{job}`", f"{max(waits):.2f} s")


SUITES = (
    graphs,
    complexes,
    small,
    clouds,
    growth,
    threads,
    interrupts,
    shapes,
    paper,
    engine,
    parameters,
)


def main() -> None:
    suites = {suite.__name__: suite for suite in SUITES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(suites)}; by default all")
    parser.add_argument("--data", type=Path, required=True, help="a folder for 4 GB of inputs")
    parser.add_argument("--mpfree", help="the path of the original mpfree")
    parser.add_argument("--rivet", help="the path of rivet_console")
    parser.add_argument("--link-cut", help="the path of a program around multipers' graph engine")
    parser.add_argument("--repeats", type=int, default=15)
    parser.add_argument("--seed", type=int, default=0, help="of the inputs")
    parser.add_argument("--memory", type=float, default=16, help="the cap on a process, in GB")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(suites):
        parser.error(f"there is no suite {unknown.pop()}")
    given.data.mkdir(parents=True, exist_ok=True)
    peers = given.mpfree, given.rivet, given.link_cut
    bench = Bench(given.data, *peers, given.repeats, int(given.memory * 1e9), given.seed)
    for name in given.suites or suites:
        print(f"\n## {name}")
        suites[name](bench)


if __name__ == "__main__":
    main()
