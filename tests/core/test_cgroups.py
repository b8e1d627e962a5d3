"""Limits are found in the files as Docker and SLURM lay them out, and missed by no system."""

import os
import resource

import pytest

from graphmph_cli import LimitError
from graphmph_cli.core import cgroups, limits, runtime

MB = 1 << 20
UNLIMITED = 9223372036854771712


@pytest.fixture
def system(tmp_path, monkeypatch):
    def lay_out(files):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{content}\n".replace("ROOT", str(tmp_path)))

    monkeypatch.setattr(cgroups, "PROCESS", str(tmp_path / "proc"))
    monkeypatch.setattr(cgroups, "MOUNT", str(tmp_path / "sys"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    cgroups.cpu_quota.cache_clear()
    yield lay_out
    cgroups.cpu_quota.cache_clear()


LAYOUTS = {
    "v2, on a parent that others share": {
        "proc/cgroup": "0::/job/step",
        "sys/job/memory.max": 500 * MB,
        "sys/job/memory.stat": f"anon {190 * MB}\nfile {300 * MB}\nshmem {10 * MB}",
        "sys/job/step/memory.max": "max",
        "sys/job/cpu.max": "250000 100000",
        "sys/job/step/cpu.max": "max 100000",
    },
    "v1 under SLURM": {
        "proc/cgroup": "9:memory:/slurm/job/task\n4:cpu,cpuacct:/slurm/job\n3:cpuset:/\n0::/",
        "sys/memory/slurm/job/memory.limit_in_bytes": 301 * MB,
        "sys/memory/slurm/job/task/memory.limit_in_bytes": UNLIMITED,
        "sys/cpu/slurm/cpu.cfs_quota_us": 300000,
        "sys/cpu/slurm/cpu.cfs_period_us": 100000,
        "sys/cpu/slurm/job/cpu.cfs_quota_us": -1,
        "sys/cpu/slurm/job/cpu.cfs_period_us": 100000,
    },
    "v1 in Docker, which hides the parents": {
        "proc/cgroup": "9:memory:/docker/a\n4:cpu,cpuacct:/docker/a/inner",
        "proc/mountinfo": "1 2 0:3 /docker/a ROOT/else rw - cgroup cgroup rw,cpu,cpuacct",
        "sys/memory/memory.limit_in_bytes": UNLIMITED,
        "sys/memory/memory.stat": f"hierarchical_memory_limit {350 * MB}\ntotal_rss {50 * MB}",
        "else/inner/cpu.cfs_quota_us": 150000,
        "else/inner/cpu.cfs_period_us": 50000,
    },
}


@pytest.mark.parametrize("files", LAYOUTS.values(), ids=LAYOUTS)
def test_limits_are_found(system, files):
    system(files)
    assert min(cgroups.memory_headrooms(resident=MB)) == 300 * MB
    assert runtime.cores() == 3
    with pytest.raises(LimitError, match="is available"):
        limits.require_memory(310 * MB, "the job")


def test_a_system_that_is_not_linux(system, monkeypatch):
    def absent(path):
        raise FileNotFoundError(path)

    monkeypatch.setattr(limits, "_words", absent)
    monkeypatch.delattr(os, "sched_getaffinity")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (resource.RLIM_INFINITY,) * 2)
    assert runtime.cores() == os.cpu_count()
    assert limits.available_memory() == os.sysconf("SC_PHYS_PAGES") * resource.getpagesize()
    monkeypatch.setattr(resource, "getrlimit", lambda _: (99 * MB,) * 2)
    assert limits.available_memory() == 99 * MB
