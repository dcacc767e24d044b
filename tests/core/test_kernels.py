"""Each SIMD kernel of this processor gives the scalar one's result, to the last bit."""

import platform
from pathlib import Path

import numpy as np
import pytest

from orthofrac import _core
from platforms import on_linux

SCALAR, BEST = (_core._probes.Kernels(scalar) for scalar in (True, False))


def words(rng, *shape):
    """From nearly empty to nearly full."""
    return np.packbits(rng.random((*shape[:-1], 64 * shape[-1])) < rng.random(), -1).view(np.uint64)


def first_clear(rng, count, blocks):
    ends = sorted(rng.integers(256 * blocks + 1, size=2).tolist())
    return words(rng, count, 4 * blocks), *ends


def strike(rng, count, blocks):
    ends = sorted((4 * rng.integers(blocks + 1, size=2)).tolist())
    return words(rng, 4 * blocks), words(rng, count, 4 * blocks), words(rng, 4 * blocks), *ends


def keep_clear(rng, count, blocks):
    return words(rng, 4 * blocks), words(rng, count, 4 * blocks)


def clear_in_blocks(rng, count, blocks):
    return words(rng, count, 4 * blocks), (4 * rng.permutation(blocks)).tolist()


def keep_overlapping(rng, count, blocks):
    mask = int(rng.integers(8)) << int(rng.integers(62))
    return words(rng, count * blocks).tolist(), mask, int(rng.integers(3))


def eliminate(rng, count, blocks):
    divisor = int(rng.integers(1, 25))
    columns = divisor * rng.integers(-1300, 1300, (count + 1, 8 * blocks), np.int32)
    row, column = int(rng.integers(8 * blocks)), int(rng.integers(count + 1))
    return columns, row, column, int(rng.integers(1, 2**15)), divisor


def products(rng, count, blocks):
    rows = rng.integers(1 - 2**15, 2**15, (count + 1, 16 * blocks), np.int16)
    return rows[1:], rows[0]


def add_and_measure(rng, count, blocks):
    row, step = rng.standard_normal((2, 16 * blocks), np.float32)
    return row, count / 7, step


def combine(rng, count, blocks):
    return np.ones(8 * blocks), rng.normal(size=(count, 8 * blocks)), rng.normal(size=count)


def add_outer(rng, count, blocks):
    sizes = (count, 8 * blocks), count, 8 * blocks, count, 8 * blocks
    return [rng.normal(size=size) for size in sizes]


@pytest.mark.parametrize(
    "arguments",
    [
        *(first_clear, strike, keep_clear, clear_in_blocks, keep_overlapping),
        *(eliminate, products, add_and_measure, combine, add_outer),
    ],
)
def test_the_best_kernel_against_the_scalar_one(arguments):
    def outcome(kernels, seed):
        given = arguments(np.random.default_rng(seed), seed % 7, 1 + seed % 11)
        result = getattr(kernels, arguments.__name__)(*given)
        return repr(result), *(x.tobytes() for x in given if isinstance(x, np.ndarray))

    outcomes = [outcome(SCALAR, seed) for seed in range(231)]
    assert [outcome(BEST, seed) for seed in range(231)] == outcomes
    assert len(set(outcomes)) > 100


@on_linux
def test_the_kernels_are_the_best_that_the_processor_runs():
    has_avx2 = {"avx2", "bmi1", "popcnt"} <= set(Path("/proc/cpuinfo").read_text().split())
    expected = {"aarch64": "neon", "x86_64": "avx2" if has_avx2 else "scalar"}
    assert _core.best_kernels() == expected.get(platform.machine(), "scalar")
