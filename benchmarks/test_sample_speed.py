"""Random designs on one thread, and Latin squares beside a plain chain in C."""

import ctypes
import functools
import subprocess
import warnings
from pathlib import Path

import numpy as np
import pytest

import orthofrac as of
from conftest import TABLES
from reference import subsquares
from timing import OURS, Timing

CHAINS, EXACT = "Random designs", "Exact draws"
LATIN = "Latin squares: the time for 1,000 effective draws"


@pytest.fixture(scope="module")
def plain_chain(tmp_path_factory):
    library = tmp_path_factory.mktemp("chain") / "chain.so"
    source = Path(__file__).with_name("jacobson_matthews.c")
    subprocess.run(["cc", "-O3", "-shared", "-fPIC", "-o", library, source], check=True)
    latin_squares = ctypes.CDLL(library).latin_squares

    def draw(n, count):
        symbols = np.empty((count, n * n), np.int64)
        assert (
            latin_squares(n, count, ctypes.c_uint64(1), ctypes.c_void_p(symbols.ctypes.data)) == 0
        )
        return symbols

    return draw


@pytest.mark.parametrize("n", [8, 10, 15, 20, 30])
def test_latin_squares(n, measure, plain_chain):
    problem, row = of.Problem([n] * 3), f"order {n}"
    ours = measure(
        lambda: of.sample(problem, n * n, 1000, seed=0, method="chain", threads=1, progress=False),
        (LATIN, row, OURS),
    )
    theirs = ours.copy()
    TABLES[LATIN][row]["plain C"] = plain = Timing.of(lambda: plain_chain(n, 1000))
    theirs[:, :, 2] = plain.take_answer()
    counts = []
    for column, draws in ((OURS, ours), ("plain C", theirs)):
        assert all(of.Design(runs, problem).satisfies(problem) for runs in draws[::20])
        counts.append([subsquares(runs) for runs in draws])
        worth = of.mixing(np.reshape(counts[-1], (-1, 1, 1)), statistic=np.sum).effective_size
        TABLES[LATIN][row][column] = Timing(TABLES[LATIN][row][column].seconds * 1000 / worth)
    assert abs(np.mean(counts[0]) - np.mean(counts[1])) < 5 * np.std(counts) * (2 / 1000) ** 0.5


def regular(factors, generators):
    return of.Design.from_generators(factors, generators).array


PATTERN = [[(3 * r + r // 3 + c) % 9 + 1 for c in range(9)] for r in range(9)]
CHAINED = {
    "9 × 9 sudokus": (1000, of.sudoku(3), of.sudoku(3).from_grid(PATTERN).array),
    "designs of 2^3 3^2 in 36 runs": (
        1000,
        of.Problem("2^3 3^2"),
        [(a, b, a ^ b, c, d) for a, b, c, d in np.ndindex(2, 2, 3, 3)],
    ),
    "designs of 2^8 in 64 runs": (100, of.Problem("2^8"), regular("2^8", "G=ABCD H=ABEF")),
    "designs of 2^12 in 32 runs": (
        100,
        of.Problem("2^12"),
        regular("2^12", "F=ABC G=ABD H=ACD J=BCD K=ABE L=ACE M=ADE"),
    ),
}


@pytest.mark.parametrize("name", CHAINED)
def test_chains(name, measure):
    """Chains from a random start must agree with chains from a highly regular one."""
    count, problem, start = CHAINED[name]
    row = f"{count:,} {name}"
    draw = functools.partial(
        of.sample, problem, len(start), count, method="chain", threads=1, progress=False
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        draws = measure(lambda: draw(seed=0), (CHAINS, row, "time"), long=True)
        mixed = of.mixing(draws, draw(seed=1, start=start))
    assert all(of.Design(runs, problem).satisfies(problem) for runs in draws)
    TABLES[CHAINS][row] |= {
        "worth": f"{mixed.effective_size / (2 * count):.0%}",
        "R-hat": f"{mixed.r_hat:.2f}",
        "proved to reach all": "no" if caught else "yes",
    }
    assert mixed.effective_size > count
    assert mixed.r_hat < 1.05


EXACTLY = {
    "4 × 4 sudokus": (of.sudoku(2), 16),
    "designs of 2^5 in 96 runs": (of.Problem("2^5"), 96),
    "Latin squares of order 8": (of.Problem("8^3"), 64),
    "9 × 9 sudokus": (of.sudoku(3), 81),
    "designs of 2^19 in 20 runs": (of.Problem("2^19"), 20),
    "designs of 2^23 in 24 runs": (of.Problem("2^23"), 24),
    "designs of 3^13 in 27 runs": (of.Problem("3^13"), 27),
}


@pytest.mark.parametrize("name", EXACTLY)
def test_exact_draws(name, measure, threads):
    problem, runs = EXACTLY[name]
    options = {"seed": 0, "method": "exact", "threads": threads, "progress": False}
    draws = measure(
        lambda: of.sample(problem, runs, 1000, **options),
        (EXACT, f"1,000 {name}", "time"),
        long=True,
    )
    assert all(of.Design(array, problem).satisfies(problem) for array in draws)
    assert len(np.unique(draws, axis=0)) > 260
