"""What the machine, its control groups and the batch system leave to this process."""

import contextlib
import functools
import math
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import psutil

from .platform import process_limits, usable_processors

ROOT = Path("/")

_DASK_SHARE = 0.95
"""At this part of its limit, Dask ends a worker."""


class Allowance(NamedTuple):
    """One limit on memory, in bytes."""

    size: float
    used: Callable[[], float]


def _groups(root: Path, controller: str) -> Iterator[Path]:
    """The control groups around this process, in both versions, from its own outwards.

    A container mounts its own group as the root, so not all of these folders exist.
    """
    own = {"": "", controller: ""}
    with contextlib.suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, names, path = line.split(":", 2)
            own |= {name: path.lstrip("/") for name in names.split(",") if name in own}
    for mount, path in own.items():
        for folder in (Path(path), *Path(path).parents):
            yield root / "sys/fs/cgroup" / mount / folder


def _numbers(*files: Path) -> list[int]:
    """Empty if a file is missing, or says that there is no limit."""
    try:
        numbers = [int(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
    return numbers if all(number >= 0 for number in numbers) else []


@functools.cache
def _quota(root: Path) -> float:
    """The cores' worth of time that the groups allow."""
    pairs = [
        _numbers(folder / "cpu.max")
        or _numbers(folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us")
        for folder in _groups(root, "cpu")
    ]
    return min((p[0] / p[1] for p in pairs if len(p) == 2 and p[1]), default=math.inf)


def cores() -> int:
    return max(1, math.ceil(min(usable_processors(), _quota(ROOT))))


def _group_use(folder: Path) -> float:
    """Without the cache of files, active or not, which the kernel gives back when it must."""
    for name, prefix in (("memory.current", ""), ("memory.usage_in_bytes", "total_")):
        for used in _numbers(folder / name):
            with contextlib.suppress(OSError, ValueError):
                figures = dict(map(str.split, (folder / "memory.stat").read_text().splitlines()))
                used -= sum(int(figures.get(f"{prefix}{x}active_file", 0)) for x in ("", "in"))
            return used
    return resident()


@functools.cache
def _fixed_allowances(root: Path) -> list[Allowance]:
    whole = psutil.virtual_memory().total
    found = [Allowance(whole, lambda: whole - psutil.virtual_memory().available)]
    for folder in _groups(root, "memory"):
        names = "memory.max", "memory.high", "memory.limit_in_bytes"
        size = min((n for name in names for n in _numbers(folder / name)), default=whole)
        if size < whole:
            found.append(Allowance(size, functools.partial(_group_use, folder)))
    return found


def _slurm_limit() -> float:
    """SLURM states it in MiB, and 0 for all of the node. Not every site enforces it by groups."""
    node, each, count = (
        int(text) if (text := os.environ.get(f"SLURM_{name}", "")).isdecimal() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    return 2**20 * (node or each * max(count, 1))


def _dask_limit() -> float:
    with contextlib.suppress(KeyError, AttributeError, ValueError):  # outside a worker's task
        worker = sys.modules["distributed"].get_worker()
        return _DASK_SHARE * float(worker.memory_manager.memory_limit or 0)
    return 0


def allowances() -> list[Allowance]:
    found = [Allowance(size, resident) for size in (_slurm_limit(), _dask_limit()) if size]
    for figure, size in process_limits().items():
        found.append(Allowance(size, functools.partial(_own, figure)))
    return _fixed_allowances(ROOT) + found


def resident() -> float:
    return _own("rss")


def _own(figure: str) -> float:
    return float(getattr(_process(os.getpid()).memory_info(), figure, 0))


@functools.lru_cache(maxsize=1)
def _process(pid: int) -> psutil.Process:
    return psutil.Process(pid)
