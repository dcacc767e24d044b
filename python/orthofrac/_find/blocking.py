"""Shares given runs out over blocks, so that the blocks confound as little as they can."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from .._base.arguments import IntArray
from .._base.control import Control
from .._base.numbers import prime_factors, prime_part
from .._design.model import Columns
from .._problem.problem import FactorSet

_MOST_RUNS = 1024
_WORK = 4e7
"""Pairs of runs that each of the two searches may look at."""
_WEIGHTS = np.array([3, 1, 0.05])


class Blocking:
    """The confounding of an effect is the sum, over the blocks, of the squares of its contrasts'
    totals. That is a sum over the pairs of runs in one block. It is minimised for the model first,
    then for the two-factor interactions, and then for those of three factors."""

    def __init__(
        self,
        runs: IntArray,
        levels: Sequence[int],
        effects: Sequence[FactorSet],
        blocks: IntArray,
        control: Control,
    ) -> None:
        self._runs, self._levels, self._control = runs, levels, control
        self.blocks = blocks
        self._kernels = np.zeros((3, len(runs), len(runs)))
        singles = self._kernels[0]
        for j in control.checked(range(len(levels))):
            kernel = self._kernel(j)
            self._kernels[2] += kernel * self._kernels[1]
            self._kernels[1] += kernel * singles
            singles += kernel
        for effect in control.checked(effects[len(levels) :]):
            self._kernels[0] += math.prod(map(self._kernel, effect))
        self._least = self._confounding(blocks)

    @staticmethod
    def is_affordable(runs: int, effects: int) -> bool:
        return runs <= _MOST_RUNS and runs**2 * effects <= 2 * _WORK

    def _kernel(self, j: int) -> Columns:
        column = self._runs[:, j]
        kernel: Columns = self._levels[j] * (column[:, None] == column) - 1.0
        return kernel

    def _confounding(self, blocks: IntArray) -> list[float]:
        totals: list[float] = (
            self._kernels.reshape(3, -1) @ (blocks[:, None] == blocks).ravel()
        ).tolist()
        return totals

    def _offer(self, blocks: IntArray, confounding: list[float]) -> None:
        if confounding < self._least:
            self.blocks, self._least = blocks.copy(), confounding

    def _turns(self, most: int) -> Iterator[int]:
        for turn in range(min(most, max(30, int(_WORK / len(self._runs) ** 2)))):
            if not any(self._least):
                return
            self._control.check("arranging the blocks")
            yield turn

    def try_words(self, rng: np.random.Generator) -> None:
        """Blocks by the values of some words, changing one word at a time. That finds the classical
        arrangements of regular designs."""
        count = int(self.blocks.max()) + 1
        primes = [
            p
            for p in prime_factors(count)
            for k in range(count.bit_length())
            if count % p ** (k + 1) == 0
        ]
        digits = {
            p: [
                column // p**k % p
                for column, n in zip(self._runs.T, self._levels, strict=True)
                for k in range(n.bit_length())
                if p**k < prime_part(n, p)
            ]
            for p in set(primes)
        }
        if not all(digits.values()):
            return
        words: list[IntArray] = []
        least = [math.inf]
        for turn in self._turns(150 * len(primes)):
            drawn = [rng.integers(p, size=len(digits[p])) @ digits[p] % p for p in primes]
            if words:
                drawn = [
                    new if k == turn % len(primes) else old
                    for k, (new, old) in enumerate(zip(drawn, words, strict=True))
                ]
            blocks = np.ravel_multi_index(drawn, primes)
            if (
                np.ptp(np.bincount(blocks, minlength=count)) == 0
                and (value := self._confounding(blocks)) <= least
            ):
                words, least = drawn, value
                self._offer(blocks, value)

    def try_plots(self, plots: IntArray, kinds: IntArray, rng: np.random.Generator) -> None:
        """Exchanges of two whole plots, of which both must be of one kind."""
        blocks = self.blocks
        for _ in self._turns(20 * (int(plots.max()) + 1)):
            i = rng.integers(len(blocks))
            k = rng.choice(np.flatnonzero((kinds == kinds[i]) & (blocks != blocks[i])))
            moved = np.select(
                [plots == plots[i], plots == plots[k]], [blocks[k], blocks[i]], blocks
            )
            if (value := self._confounding(moved)) <= self._least:
                blocks = moved
                self._offer(blocks, value)

    def try_swaps(self, kinds: IntArray, rng: np.random.Generator) -> None:
        """Tabu search over exchanges of two runs, of which both must be of one kind."""
        blocks, every = self.blocks.copy(), np.arange(len(self.blocks))
        kernel = np.tensordot(_WEIGHTS, self._kernels, 1)
        apart = kernel.diagonal()[:, None] + kernel.diagonal() - 2 * kernel
        apart[kinds[:, None] != kinds] = np.inf
        totals = self._kernels @ (blocks[:, None] == np.arange(blocks.max() + 1))
        rested = np.zeros(len(blocks), np.int64)
        for turn in self._turns(25 * len(blocks)):
            pull = np.tensordot(_WEIGHTS, totals, 1)
            moved = (pull - pull[every, blocks, None] + 1e-6 * rng.random(pull.shape))[:, blocks]
            moved[rested > turn] = np.inf
            cost = moved + moved.T + apart
            cost[blocks[:, None] == blocks] = np.inf
            i, k = divmod(int(cost.argmin()), len(blocks))
            if cost[i, k] == np.inf:
                continue
            change = self._kernels[:, k] - self._kernels[:, i]
            totals[:, :, blocks[i]] += change
            totals[:, :, blocks[k]] -= change
            blocks[[i, k]] = blocks[[k, i]]
            rested[[i, k]] = turn + rng.integers(2, 4 + len(blocks) // 8, 2)
            self._offer(blocks, totals[:, every, blocks].sum(axis=1).tolist())
