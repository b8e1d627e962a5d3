"""Times whole processes. A child's peak memory starts from its parent's, so this stays small."""

from __future__ import annotations

import os
import resource
import signal
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).parent
Command = Sequence[str | Path]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    failure: str = ""
    busy: float = 0
    """Seconds on a processor, over all threads."""

    @property
    def time(self) -> str:
        return self.failure or f"{self.seconds:.{2 if self.seconds < 10 else 1}f} s"

    def __str__(self) -> str:
        return self.failure or f"{self.time}, {self.megabytes:,.0f} MB"


class Bench(NamedTuple):
    folder: Path
    mpfree: str | None
    rivet: str | None
    link_cut: str | None
    repeats: int
    memory: int
    seed: int = 0

    def workload(self, name: str) -> Path:
        """The file for a name and size, and perhaps a seed. It is generated once."""
        name += f" {self.seed}" * (self.seed > 0 and len(name.split()) == 2)
        path = self.folder / (name.replace(" ", "_") + ".txt")
        if not path.exists():
            with open(self.folder / "partial", "w") as out:
                self.script("workloads.py", *name.split(), stdout=out.fileno())
            os.replace(out.name, path)
        return path

    def script(self, name: str, *arguments: str | Path, stdout: int = subprocess.PIPE) -> str:
        command = [sys.executable, HERE / name, *arguments]
        return subprocess.run(command, stdout=stdout, text=True, check=True).stdout

    def once(self, command: Command, limit: float = 600) -> Run:
        def cap() -> None:
            resource.setrlimit(resource.RLIMIT_AS, (self.memory, self.memory))

        if Path(command[-1]).stem in ("ours", "theirs"):
            Path(command[-1]).unlink(missing_ok=True)  # so that every run writes a new file
        os.sync()  # or the last run's files would be written out during this one
        with open(self.folder / "stdout", "wb") as out:
            start = time.perf_counter()
            process = subprocess.Popen(
                command, stdout=out, stderr=subprocess.DEVNULL, preexec_fn=cap
            )
            timer = threading.Timer(limit, os.kill, (process.pid, signal.SIGKILL))
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            timer.cancel()
            timer.join()
        process.returncode = status
        failure = "" if status == 0 else f"over {limit:g} s" if seconds >= limit else "failed"
        return Run(seconds, usage.ru_maxrss * 1024 / 1e6, failure, usage.ru_utime + usage.ru_stime)

    def median(self, command: Command, limit: float = 600) -> Run:
        """Of up to `repeats` runs; fewer once they have taken ten seconds."""
        runs = [self.once(command, limit)]
        while len(runs) < self.repeats and sum(run.seconds for run in runs) < 10:
            runs.append(self.once(command, limit))
        return middle(runs)

    def ours(self, job: str, *more: str) -> Run:
        """`job` is a workload's name and size, and then flags."""
        name, size, *flags = job.split()
        source = self.workload(f"{name} {size}")
        return self.median(["graphmph", "presentation", source, *flags, *more, "-o", self.output])

    def in_turns(self, *jobs: Callable[[Bench], Run]) -> list[Run]:
        """Three turns each, so that a change in the machine's speed falls on all the jobs."""
        part = self._replace(repeats=max(self.repeats // 3, 1))
        turns = [[job(part) for job in jobs] for _ in range(3)]
        return [middle(runs) for runs in zip(*turns, strict=True)]

    def limit(self, job: str) -> str:
        """The time to start, to read the input of a job, and to write our last answer."""
        source, target = self.workload(" ".join(job.split()[:2])), self.folder / "theirs.bin"
        size = str(self.output.stat().st_size)
        return self.median([sys.executable, HERE / "limit.py", source, size, target]).time

    @property
    def output(self) -> Path:
        return self.folder / "ours.scc"

    def beside_mpfree(self, source: Path, limit: float = 600) -> Run:
        """Runs mpfree, and checks its answer against our last one."""
        theirs = self.folder / "theirs.scc"
        return self._checked([self.mpfree, source, theirs], theirs, limit, "--mpfree")

    def beside_rivet(self, job: str, limit: float = 600) -> Run:
        """Runs RIVET, and checks its answer against our last one, which must be --rational."""
        name, size, *flags = job.split()
        flags = [flag for flag in flags if flag != "--rational"]
        command = [self.rivet, self.workload(f"{name} {size}"), "--minpres", *flags]
        return self._checked(command, self.folder / "stdout", limit, "--rivet")

    def one_line(self, python: str | None, name: str, degree: int, *flags: str) -> Run:
        """A peer on one vertical line of a cloud. Its imports are not timed."""
        if python is None:
            return Run(0, 0, "needs --peers")
        script = HERE / "one_line.py"
        run = self.once([python, script, self.workload(name), str(degree), *flags])
        return run if run.failure else run._replace(seconds=float(self.printed))

    @property
    def printed(self) -> str:
        """The standard output of the last run."""
        return (self.folder / "stdout").read_text()

    def _checked(
        self, command: Sequence[str | Path | None], theirs: Path, limit: float, option: str
    ) -> Run:
        if command[0] is None:
            return Run(0, 0, f"needs {option}")
        run = self.median([part for part in command if part], limit)
        if not run.failure:
            self.script("agree.py", self.output, theirs)
        return run


def middle(runs: Sequence[Run]) -> Run:
    failure = max(run.failure for run in runs)
    seconds = statistics.median(run.seconds for run in runs)
    busy = statistics.median(run.busy for run in runs)
    return Run(seconds, max(run.megabytes for run in runs), failure, busy)


def ratio(theirs: Run, ours: Run, field: str = "seconds") -> str:
    if theirs.failure or ours.failure:
        return ""
    value = getattr(theirs, field) / getattr(ours, field)
    return f"{value:,.{1 if value < 10 else 0}f}x"


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
