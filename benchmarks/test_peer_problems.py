"""The peers on their own ground, on one thread: seeded problems, and a folder of 4ti2 projects."""

import functools
from pathlib import Path

import pytest

import orthofrac as of
import peers
import seeded
from conftest import TABLES
from timing import MEMORY, OURS, memory_row, peak_megabytes

TITLES = {"hilbert": "Hilbert bases", "markov": "Markov bases"}


def pytest_generate_tests(metafunc):
    if "project" in metafunc.fixturenames:
        folder = metafunc.config.getoption("--projects")
        found = [] if folder is None else [Path(folder).glob(f"{job}/*.mat") for job in TITLES]
        paths = [path.with_suffix("") for some in found for path in sorted(some)]
        metafunc.parametrize("project", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


def compare(job, project, table, name, measure, limit):
    system, solve = of.read_project(project), getattr(of, f"{job}_basis")
    rows = len(solve(system, threads=1, progress=False))
    row = f"{name} ({rows:,})"
    measure(lambda: solve(system, threads=1, progress=False), (table, row, OURS), long=True)
    times = TABLES[table][row]
    if job == "hilbert":
        modes = [
            functools.partial(peers.normaliz, system, mode, 1) for mode in peers.NORMALIZ_MODES
        ]
        times["Normaliz"] = peers.fastest(modes, limit)
        limit = min(limit, round(times["Normaliz"].seconds + 1.5))
    times["4ti2"] = peers.fastest([lambda: peers.fourti2(project, job, limit)], limit)
    assert {t.take_answer() for peer, t in times.items() if peer != OURS and t.finished} <= {rows}


@pytest.mark.parametrize(
    ("job", "name"), [(job, name) for job in TITLES for name in seeded.problems(job)]
)
def test_seeded(job, name, measure, limit, tmp_path):
    project = seeded.write_project(seeded.problems(job)[name], tmp_path)
    compare(job, project, f"{TITLES[job]} of seeded problems", name, measure, limit)


def test_projects(project, measure, limit):
    job = project.parent.name
    compare(job, project, f"{TITLES[job]} of the peers' examples", project.name, measure, limit)


def test_peak_memory(tmp_path):
    name = "polytope of 12 points in [0, 5]^7"
    project = seeded.write_project(seeded.problems("hilbert")[name], tmp_path)
    megabytes = peak_megabytes(f"of.hilbert_basis(of.read_project({str(project)!r}), threads=1)")
    TABLES[MEMORY][f"Hilbert basis of the {name}"] = memory_row(28448 * 8 * 8, megabytes)
    assert megabytes < 200
