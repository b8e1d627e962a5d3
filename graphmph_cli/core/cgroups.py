"""The limits that Docker, Kubernetes or SLURM put on a job, through Linux's control groups.

A limit may be on the job's own group or on any above it. Where there are none, nothing is found.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache

PROCESS, MOUNT = "/proc/self", "/sys/fs/cgroup"


def _text(*path: str) -> str:
    with suppress(OSError), open(os.path.join(*path), "rb", buffering=0) as file:
        return os.fsdecode(file.read())
    return ""


def _mounts(controller: str) -> set[tuple[str, str]]:
    """Where a hierarchy is mounted, and which group is at its top. Version 2 has no name."""
    found = {(os.path.join(MOUNT, controller).rstrip("/"), "/")}
    for line in _text(PROCESS, "mountinfo").splitlines():
        mount, is_ours, rest = line.partition(" - cgroup " if controller else " - cgroup2 ")
        if is_ours and (not controller or controller in rest.split()[-1].split(",")):
            top, folder = mount.split()[3:5]
            found.add((folder, top))
    return found


def _folders(controller: str) -> Iterator[str]:
    for line in _text(PROCESS, "cgroup").splitlines():
        names, _, group = line.partition(":")[2].partition(":")
        if not names or controller in names.split(","):
            for folder, top in _mounts(controller if names else ""):
                steps = [step for step in group.removeprefix(top).split("/") if step]
                yield from (os.path.join(folder, *steps[:n]) for n in range(len(steps) + 1))


def memory_headrooms(resident: int) -> Iterator[int]:
    """For each limit, what is left. Other processes share it; cached files would give way."""
    for folder in _folders("memory"):
        words = _text(folder, "memory.stat").split()
        counts = {k: int(v) for k, v in zip(words[::2], words[1::2], strict=False) if v.isdigit()}
        used = sum(counts.get(key, 0) for key in ("anon", "total_rss"))
        used += counts.get("total_shmem", counts.get("shmem", 0))
        for limit in (
            _text(folder, "memory.max"),
            _text(folder, "memory.limit_in_bytes"),
            counts.get("hierarchical_memory_limit"),  # also of parents that a container hides
        ):
            if str(limit).strip().isdigit():
                yield int(str(limit)) - max(used, resident)


@cache
def cpu_quota() -> int | None:
    """The cores whose time the job may use, rounded up."""
    quotas = []
    for folder in _folders("cpu"):
        words = _text(folder, "cpu.max").split() or [
            _text(folder, f"cpu.cfs_{name}_us") for name in ("quota", "period")
        ]
        with suppress(ValueError, ZeroDivisionError):  # "max", or no such file
            quota, period = map(int, words)
            if quota > 0:
                quotas.append(math.ceil(quota / period))
    return min(quotas, default=None)
