"""The default limits, on mock trees of control groups."""

import os
import subprocess
import sys
import types
from pathlib import Path

import pytest

from orthofrac._base import control, machine, memory
from platforms import on_linux

MB = 10**6
SUPPORT = Path(__file__).parents[1] / "support"


@pytest.fixture
def tree(tmp_path, monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(machine, "ROOT", tmp_path)
    monkeypatch.setattr(machine, "usable_processors", lambda: 64)

    def plant(membership, files):
        paths = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
        for name, text in (paths | {"proc/self/cgroup": membership}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        memory._available_in.cache_clear()

    return plant


def group(folder, used, cached=0, **limits):
    stat = f"anon 1\nactive_file {cached * MB * 3 // 4}\ninactive_file {cached * MB // 4}"
    files = {"current": used * MB, "stat": stat, "max": "max", "high": "max"}
    files |= {name: size * MB for name, size in limits.items()}
    return {f"{folder}/memory.{name}": text for name, text in files.items()}


@pytest.mark.parametrize(
    ("files", "total", "free"),
    [
        (group("job/step", 490, cached=400, max=500), 500, 410),
        (group("job/step", 100, high=300, max=500), 300, 200),
        (group("job/step", 10, max=300) | group("job", 450, max=500), 300, 50),
        (group("job/step", 10) | group("job", 100, max=500), 500, 400),
        (group(".", 100, max=500), 500, 400),  # a container sees its own group as the root
        (group("job/step", 600, high=500), 500, 0),
    ],
)
def test_version_2(files, total, free, tree):
    tree("0::/job/step", files)
    assert (memory.total(), memory.available()) == (total * MB, free * MB)


def test_version_1_goes_by_each_controllers_own_path(tree):
    stat = f"active_file 1\ntotal_active_file {200 * MB}\ntotal_inactive_file {100 * MB}"
    files = {
        "memory/a/memory.limit_in_bytes": 500 * MB,
        "memory/a/memory.usage_in_bytes": 450 * MB,
        "memory/a/memory.stat": stat,
        "memory/b/memory.limit_in_bytes": 20 * MB,
        "memory/memory.limit_in_bytes": 2**63 - 4096,
        "cpu/b/cpu.cfs_quota_us": 300_000,
        "cpu/b/cpu.cfs_period_us": 100_000,
        "cpu/cpu.cfs_quota_us": -1,
        "cpu/cpu.cfs_period_us": 100_000,
    }
    tree("4:memory:/a\n3:cpu,cpuacct:/b", files)
    assert (memory.available(), control.Control().threads) == (350 * MB, 3)


@pytest.mark.parametrize(
    ("own", "parent", "threads"),
    [
        ("max", "max", 64),
        (150_000, "max", 2),
        (800_000, 400_000, 4),
        (5000, "max", 1),
        ("?", "", 64),
    ],
)
def test_threads_keep_to_the_quota(own, parent, threads, tree):
    tree("0::/job/step", {"job/step/cpu.max": f"{own} 100000", "job/cpu.max": f"{parent} 100000"})
    assert (control.Control().threads, control.Control(threads=9).threads) == (threads, 9)


@pytest.mark.parametrize(
    "variables", [{"MEM_PER_NODE": "900"}, {"MEM_PER_CPU": "300", "CPUS_ON_NODE": "3"}]
)
def test_slurm(variables, tree, monkeypatch):
    tree("0::/", {})
    monkeypatch.setattr(machine, "resident", lambda: 100 * 2**20)
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert memory.available() == 800 * 2**20


def test_a_dask_workers_limit(tree, monkeypatch):
    tree("0::/", {})
    worker = types.SimpleNamespace(memory_manager=types.SimpleNamespace(memory_limit=200 * MB))
    monkeypatch.setitem(
        sys.modules, "distributed", types.SimpleNamespace(get_worker=lambda: worker)
    )
    assert memory.total() == 190 * MB


def in_address_space(room, call, **options):
    """What a call says in a process that may map only `room` more bytes."""
    script = (
        "import numpy as np, orthofrac as of, psutil, resource\n"
        "from engines import Alone\n"
        "of.Problem  # loads the package\n"
        f"size = psutil.Process().memory_info().vms + {room}\n"
        "resource.setrlimit(resource.RLIMIT_AS, (size, size))\n"
        f"options = {options | {'time_limit': 120}!r}\n"
        f"try: {call}\n"
        "except of.MemoryLimitError as error: print(error)"
    )
    return subprocess.check_output([sys.executable, "-c", script], text=True, cwd=SUPPORT)


@pytest.mark.heavy
@pytest.mark.parametrize("limit", [None, "50GB"])
@pytest.mark.parametrize(
    "call",
    [
        # A descent would go on in little memory.
        "Alone('completion').hilbert_basis("
        "np.random.default_rng(0).integers(-3, 4, (6, 40)), **options)",
        "of.enumerate_designs(of.Problem('6^3'), 36, **options)",
        "of.isomorphism_classes(of.Problem('2^9'), 28, **options)",
    ],
)
@on_linux
def test_a_limit_on_the_address_space(call, limit):
    assert "memory" in in_address_space(60 * MB, call, memory_limit=limit)


@pytest.mark.heavy
@pytest.mark.parametrize("room", range(12 * MB, 72 * MB, 8 * MB))
@on_linux
def test_a_thread_can_throw_when_the_address_space_is_full(room):
    call = "of.markov_basis(of.Problem('2^7'), **options)"
    assert "memory" in in_address_space(room, call, threads=8)
