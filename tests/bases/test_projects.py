"""Lattices, relations, signs and bounds, beside 4ti2's own programs and a search of a box."""

import heapq
import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import orthofrac as of
from platforms import on_posix

FOURTI2 = Path(of._core.__file__).with_name("_fourti2")
ZSOLVE = """
import ctypes as c, os, sys
library, matrix = c.CDLL(sys.argv[1]), c.c_void_p()
create = library[f"_4ti2_{sys.argv[2]}_create_state"]
create.restype = c.c_void_p
state = c.c_void_p(create(64))
for file in os.listdir(b"."):
    library["_4ti2_state_read_matrix"](state, file, file[2:], c.byref(matrix))
library["_4ti2_state_compute"](state)
library["_4ti2_state_get_matrix"](state, b"zhom", c.byref(matrix))
library["_4ti2_matrix_write_to_file"](matrix, b"p.hil")
"""


def write(folder, **files):
    for suffix, rows in files.items():
        lines = "".join(" ".join(map(str, row)) + "\n" for row in rows)
        (folder / f"p.{suffix}").write_text(f"{len(rows)} {len(rows[0])}\n{lines}")
    return folder / "p"


def matrix_in(text):
    rows, columns, *entries = map(int, text.split())
    return np.array(entries, int).reshape(rows, columns)


def by_4ti2(project, program):
    """By the 4ti2 that the package carries, on the project's own files."""
    if not (libraries := list(FOURTI2.glob("*/libzsolve*"))):
        pytest.skip("this build uses the system's 4ti2")
    words = [sys.executable, "-Sc", ZSOLVE, libraries[0], program]
    if program == "markov":
        words = [FOURTI2 / "sage_wheels/bin/4ti2int64", "markov", "-q", "p"]
    plain = os.environ | {"LD_PRELOAD": ""}  # a sanitizer is not for 4ti2
    subprocess.run(words, check=True, capture_output=True, cwd=project.parent, env=plain)
    return matrix_in(project.with_suffix(".mar" if program == "markov" else ".hil").read_text())


def command(*words):
    return subprocess.run(
        [sys.executable, "-m", "orthofrac", *map(str, words)], capture_output=True, text=True
    )


def as_set(rows):
    return set(map(tuple, np.asarray(rows).tolist()))


def random_files(seed, signs):
    rng = np.random.default_rng(seed)
    width = rng.integers(3, 6)
    if seed % 2:
        lattice = np.triu(rng.integers(-3, 4, (rng.integers(2, width + 1), width)))
        np.fill_diagonal(lattice, rng.integers(1, 4, len(lattice)))
        files = {"lat": rng.permutation(lattice, axis=1)}
    else:
        files = {"mat": rng.integers(-3, 4, (rng.integers(1, 3), width))}
        files["mat"][:, 0] = 1
    files["sign"] = [rng.choice(signs, width)]
    return rng, width, files


@pytest.mark.parametrize("seed", range(80))
def test_hilbert_bases_are_4ti2s(seed, tmp_path):
    rng, width, files = random_files(seed, [1, 1, 1, -1, 0][: 4 + seed % 3 // 2])
    if "mat" in files:
        files["rel"] = [rng.choice(list("=<>"), len(files["mat"]))]
    if seed % 5 < 2:
        files["ub"] = [rng.choice(["*", "0", "2", "5"], width)]
    program = "hilbert"
    if seed % 5 == 1:  # its hilbert takes no lower bounds
        program = "zsolve"
        files["lb"] = [rng.choice(["0", "0", "-1", "-3"], width)]
    system = of.read_project(project := write(tmp_path, **files))
    ours, free = of.hilbert_basis(system), of.free_basis(system)
    theirs = by_4ti2(project, program)
    # The free columns of an element are fixed only up to the free basis.
    sign = np.flatnonzero(files["sign"][0]) if len(free) else np.arange(width)
    forms = np.vstack([np.eye(width, dtype=int)[sign], files.get("mat", free[:0])])
    assert len(ours) == len(as_set(ours @ forms.T))
    assert as_set(ours @ forms.T) == as_set(theirs @ forms.T)
    assert not (free @ forms.T).any()
    if "lat" in files:
        assert all(in_lattice(row, files["lat"]) for row in [*ours, *free])
    assert np.array_equal(of.hilbert_basis(system, engine="4ti2"), ours)


def in_lattice(vector, basis):
    weights = np.linalg.lstsq(np.transpose(basis), vector, rcond=None)[0].round().astype(int)
    return np.array_equal(weights @ basis, vector)


def rank(rows):
    return np.linalg.matrix_rank(rows) if rows.size else 0


def lattice_of(rows):
    """The pivots of an echelon form. They tell a lattice from its sublattices."""
    basis = []
    for j in range(rows.shape[1]):
        while np.count_nonzero(rows[:, j]) > 1:
            rows = rows[np.argsort(np.where(rows[:, j], abs(rows[:, j]), 2**62))]
            rows = np.vstack([rows[:1], rows[1:] - rows[1:, j, None] // rows[0, j] * rows[0]])
        basis += abs(rows[rows[:, j] != 0, j]).tolist() or [0]
        rows = rows[rows[:, j] == 0]
    return basis


def connects(moves, start, end):
    """By a best-first search among the non-negative points."""
    seen, queue = {tuple(start)}, [(1, tuple(start))]
    while queue and tuple(end) not in seen and len(seen) < 100_000:
        steps = heapq.heappop(queue)[1] + np.vstack([moves, -moves])
        for point in as_set(steps[(steps >= 0).all(axis=1)]) - seen:
            seen.add(point)
            heapq.heappush(queue, (abs(end - point).sum(), point))
    return tuple(end) in seen


@pytest.mark.parametrize("seed", range(60))
def test_markov_bases_are_equivalent_to_4ti2s_and_no_longer(seed, tmp_path):
    _, _, files = random_files(seed, [1, 1, 1, 0][: 3 + seed % 3 // 2])
    if seed % 4 < 2:  # finite fibers
        main = next(iter(files))
        files[main] = (
            abs(files[main]) + 1 if main == "mat" else np.c_[files[main], -files[main].sum(1)]
        )
        files["sign"] = [np.resize(files["sign"][0], files[main].shape[1])]
    signs = files["sign"][0]
    ours = of.markov_basis(of.read_project(project := write(tmp_path, **files), "markov"))
    theirs = by_4ti2(project, "markov")
    assert len(ours) == len(theirs) if seed % 4 < 2 and signs.all() else len(ours) <= len(theirs)
    if "lat" in files:
        assert all(in_lattice(move, files["lat"]) for move in ours)
    else:
        assert not (files["mat"] @ ours.T).any()
    # A move that lowers no column with a sign can be made as often as one likes, and undone.
    signed = signs > 0
    rays = [move for move in (*ours, *-ours) if (move[signed] >= 0).all()]
    tight = signed & ~np.any(rays, axis=0)
    assert lattice_of(ours) == lattice_of(theirs)
    inside = ours[~ours[:, tight].any(axis=1)]
    assert len(inside) == rank(ours) - rank(ours[:, tight])
    for move in theirs[:, tight]:
        assert connects(ours[:, tight], np.maximum(move, 0), np.maximum(-move, 0))


@pytest.mark.parametrize("seed", range(20))
def test_a_system_against_a_search_of_its_box(seed):
    rng = np.random.default_rng(seed)
    matrix, relations = rng.integers(-2, 3, (2, 4)), rng.choice([-1, 0, 1], 2)
    signs, lower, upper = (
        rng.choice([1, -1, 2], 4),
        -rng.integers(4, size=4),
        rng.integers(4, size=4),
    )
    sides = zip(np.where(signs == 1, 0, lower), np.where(signs == -1, 0, upper) + 1, strict=True)
    box = np.array(list(itertools.product(*itertools.starmap(range, sides))))
    values = box @ matrix.T
    solves = np.where(relations == 0, values == 0, values * relations >= 0).all(axis=1)
    points = np.hstack([box, values])[solves & box.any(axis=1)]
    least = [
        p[:4]
        for p in points
        if ((points * p >= 0) & (abs(points) <= abs(p))).all(axis=1).sum() == 1
    ]
    system = of.LinearSystem(matrix, relations=relations, signs=signs, lower=lower, upper=upper)
    assert as_set(of.hilbert_basis(system)) == as_set(least)
    small = [p for p in least if abs(p).sum() <= 2]
    assert as_set(of.hilbert_basis(system, max_runs=2)) == as_set(small)


def test_a_markov_basis_with_an_inequality_and_a_negative_column():
    """With the slack, the fibers are those of (1, 2, 1)."""
    moves = of.markov_basis(of.LinearSystem([[1, -2]], relations="<", signs=[1, -1]))
    assert as_set(moves) in ({(1, 0), (0, 1)}, {(1, 0), (2, 1)})


@pytest.mark.parametrize("seed", range(30))
def test_4ti2s_markov_basis_has_no_redundant_row(seed):
    matrix = np.random.default_rng(seed).integers(-2, 4, (1 + seed % 2, 4)) if seed else [[1, -2]]
    assert len(of.markov_basis(matrix, engine="4ti2")) == len(of.markov_basis(matrix))


def test_files_that_change_nothing_are_accepted(tmp_path):
    project = write(tmp_path, mat=[[1, 2, -3]])
    plain = [command(name, project).stdout for name in ("hilbert", "markov")]
    ones, zeros = [[1, 1, 1]], [[0, 0, 0]]
    write(tmp_path, sign=ones, cost=ones, lb=zeros, ub=["***"], rel=["="], rhs=[[0]])
    assert [command(name, project).stdout for name in ("hilbert", "markov")] == plain
    assert as_set(matrix_in(plain[0])) == {(1, 1, 1), (3, 0, 1), (0, 3, 2)}


def test_the_command_hands_over_the_free_part(tmp_path):
    project = write(tmp_path, lat=[[2, 0, -2], [0, 1, 3]], sign=[["free", "+", "0"]])
    assert "2 0 -2" in command("hilbert", f"{project}.lat").stderr
    assert command("hilbert", project, "-o", f"{project}.hil").returncode == 0
    results = [matrix_in(project.with_suffix(end).read_text()) for end in (".hil", ".zfree")]
    assert [rows.tolist() for rows in results] == [[[0, 1, 3]], [[2, 0, -2]]]


@pytest.mark.parametrize(
    ("name", "files", "message"),
    [
        ("hilbert", {"rhs": [[1]]}, "right-hand side"),
        ("hilbert", {"sign": [[1, 3, 1]]}, "only -1, 0, 1 and 2"),
        ("hilbert", {"rel": ["=="]}, "one row of 1 entries"),
        ("hilbert", {"lat": [[1, 0, 0]]}, "does not solve"),
        ("markov", {"ub": [[1, 1, 1]]}, "no upper bounds"),
        ("markov", {"zsol": [[1, 1]]}, "one row of 3 entries"),
        ("markov", {"weights": [[1, 1, 1]]}, "truncate"),
        ("markov", {"sign": [[1, 2, 1]], "lb": [[0, 0, 0]]}, "sign 2"),
        ("markov", {"sign": [[1, -1, 1]], "lb": [[0, -4, 0]]}, "negative column"),
        ("hilbert", {"sign": [[1, "pos", 1]]}, "'pos' in place of an integer or one of: free"),
    ],
)
def test_what_cannot_be_honoured_is_refused(name, files, message, tmp_path):
    done = command(name, write(tmp_path, mat=[[1, 2, -3]], **files))
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    basis = of.hilbert_basis if name == "hilbert" else of.markov_basis
    for reader in ("hilbert", "markov")[: 1 + (name == "markov")]:
        with pytest.raises(ValueError, match=message):
            basis(of.read_project(tmp_path / "p", reader))


@pytest.mark.parametrize("reader", ["hilbert", "markov"])
def test_a_project_serves_both_bases_however_it_was_read(reader, tmp_path):
    system = of.read_project(write(tmp_path, mat=[[1, 2]], lb=[[0, -5]]), reader)
    assert of.hilbert_basis(system).tolist() == of.markov_basis(system).tolist() == [[2, -1]]
    system = of.read_project(write(tmp_path, lb=["**"], sign=[[1, -1]], ub=["*0"]), reader)
    assert of.markov_basis(system).tolist() == [[2, -1]]


def test_a_file_for_markov_does_not_hinder_the_hilbert_basis(tmp_path):
    project = write(tmp_path, mat=[[1, -2]], zsol=[[2, 1]])
    assert of.hilbert_basis(of.read_project(project)).tolist() == [[2, 1]]


@on_posix
def test_no_file_of_a_project_is_passed_over(tmp_path):
    project = write(tmp_path, MAT=[[1, 2]], SIGN=[[1, -1]])
    assert of.hilbert_basis(of.read_project(f"{project}.MAT")).tolist() == [[2, -1]]
    os.symlink("missing", f"{project}.ub")
    with pytest.raises(FileNotFoundError, match=r"p\.ub"):
        of.read_project(f"{project}.MAT")


@pytest.mark.parametrize(
    "word", ["free", "f", "hilbert", "h", "+h", "+", "-hilbert", "-h", "-", "graver", "g"]
)
def test_a_sign_in_words_is_4ti2s(word, tmp_path):
    project = write(tmp_path, mat=[[1, 2, -3]], sign=[[word, 1, 1]])
    assert as_set(of.hilbert_basis(of.read_project(project))) == as_set(by_4ti2(project, "zsolve"))


@pytest.mark.parametrize(
    ("words", "basis"), [(["<", "<=", -1], {(0, 1), (1, 1)}), ([">", ">=", "+1"], {(1, 0), (1, 1)})]
)
def test_the_words_of_a_relation(words, basis, tmp_path):
    for word in words:
        system = of.read_project(write(tmp_path, mat=[[1, -1]], rel=[[word]]))
        assert as_set(of.hilbert_basis(system)) == basis
