"""A problem as components that meet only in balanced sets of factors."""

import math
from collections.abc import Iterator

import numpy as np

from .. import _core
from .._base.arguments import IntArray
from .problem import Problem

_Factors = frozenset[int]


class Components:
    """Each term and each forbidden combination lies within one component."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._terms = problem, problem.terms()
        used = self._terms != 0
        self._supports = {
            frozenset(np.flatnonzero(row).tolist()) for row in np.unique(used, axis=0)
        }
        ties = self._supports | {frozenset(dict(combination)) for combination in problem._forbid}
        every = frozenset(range(len(problem.levels)))
        self._neighbours = {j: frozenset({j}).union(*(t for t in ties if j in t)) for j in every}
        self.factors = [sorted(component) for component in self._divided(every)]

    def equations(self, factors: list[int]) -> IntArray:
        """Those of one component, on its allowed points."""
        levels = [self._problem.levels[j] for j in factors]
        terms = np.take(self._terms_within(frozenset(factors)), factors, axis=1)
        rows = _core.condition_matrix(levels, terms, _core.Form.mixed, False)
        return np.compress(self._problem._allowed_on(factors), rows, axis=1)

    def _terms_within(self, factors: _Factors) -> IntArray:
        others = np.delete(self._terms, sorted(factors), axis=1)
        return np.compress(~others.any(axis=1), self._terms, axis=0)

    def _is_balanced(self, factors: _Factors) -> bool:
        cells = math.prod(self._problem.levels[j] for j in factors)
        return len(set(map(bytes, self._terms_within(factors)))) == cells - 1

    def _component(self, factors: _Factors) -> _Factors:
        """Those that ties among them join to the first."""
        reached, grown = frozenset[int](), frozenset({min(factors)})
        while grown != reached:
            reached = grown
            grown = factors & reached.union(*(self._neighbours[j] for j in reached))
        return reached

    def _divided(self, factors: _Factors) -> Iterator[_Factors]:
        all_tied = all(factors <= self._neighbours[j] for j in factors)
        joints = [] if all_tied else [frozenset(), *sorted(self._supports, key=sorted)]
        for joint in sorted(joints, key=len):
            if not joint < factors:
                continue
            side = self._component(factors - joint)
            if side | joint != factors and self._is_balanced(joint):
                yield from self._divided(side | joint)
                yield from self._divided(factors - side)
                return
        yield factors
