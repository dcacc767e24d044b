"""Definitive screening designs (Jones and Nachtsheim), and larger OMARS designs of the same form:
a half with orthogonal columns, its mirror image, and centre runs."""

import itertools
from collections.abc import Iterator

import numpy as np

from ..._base.arguments import IntArray
from ..._constructions.conference import conference
from ..._constructions.schemes import scheme
from ..criteria.screening import Screening
from ..layouts.layout import Candidate
from ..spec import Spec
from ..task import Finding, Method, Task

_MOST_TRIES, _WORK = 60, 3e7
_HALVES, _LARGEST_PART = 3, 256


def least_runs(spec: Spec) -> int:
    """The smallest conference matrix and its mirror image; and for each block a centre run, or a
    pair of them if a factor has two levels."""
    order = next(n for n in itertools.count(spec.count) if conference(n) is not None)
    return 2 * order + spec.layout.blocks * (1 + (2 in spec.problem.levels))


def _work(task: Task, turn: int) -> Iterator[Finding]:
    spec, count = task.spec, task.spec.count
    if 2 in spec.problem.levels and task.runs % 2:
        return
    tries = int(np.clip(_WORK / (count**4 / 4 + 1) / task.runs, 2, _MOST_TRIES))
    tries = 20 * _MOST_TRIES if spec.restricted else tries
    sizes = (list(_halves(spec, rows)) for rows in range(task.runs // 2, count - 1, -1))
    for halves in itertools.islice(filter(None, sizes), _HALVES + spec.layout.blocks // 2):
        for parts, attempt in task.control.checked(itertools.product(halves, range(tries))):
            candidate = _folded(task, _half(task, parts, alike=attempt % 2 == 0))
            if spec.admits(candidate.runs):
                yield candidate
        if task.best and task.loss < 1 and 2 not in spec.problem.levels:
            return  # a smaller half has more zeros


def _halves(spec: Spec, rows: int) -> Iterator[list[IntArray]]:
    """Matrices with orthogonal columns whose rows add up to so many, with few zeros in all."""
    if rows % 2:
        return
    own = conference(rows) if rows <= _LARGEST_PART else None
    if own is not None:
        yield [own]
    if (
        2 in spec.problem.levels
        and (half := conference(rows // 2)) is not None
        and len(half) >= spec.count
    ):
        yield [half, half]  # only so are two-level factors exactly orthogonal to the others
    orders = range(spec.count, min(rows - spec.count, _LARGEST_PART) + 1) if own is None else ()
    for order in (n for n in orders if (rows - n) % 4 == 0 and conference(n) is not None):
        rest, small = rows - order, -(-spec.count // 4) * 4
        sizes = (
            [small] * (rest // small - 1) + [small + rest % small]
            if rest > _LARGEST_PART
            else [rest]
        )
        if all(scheme(n, 2).columns >= spec.count for n in set(sizes)):
            signs = {n: 1 - 2 * scheme(n, 2).build() for n in set(sizes)}
            yield [part for part in (conference(order), *map(signs.get, sizes)) if part is not None]
            return


def _half(task: Task, parts: list[IntArray], *, alike: bool) -> IntArray:
    """Random columns of each part, or the same ones of like parts. A two-level factor takes a sign
    in place of its zero, and the opposite one in the next part."""
    rng, count, chosen = task.rng, task.spec.count, list[IntArray]()
    is_two, signs = np.equal(task.spec.problem.levels, 2), rng.choice([-1, 1], count)
    for k, part in enumerate(parts):
        if not (k and alike and part is parts[0]):
            columns = rng.permutation(part, axis=1)[:, :count] * rng.choice([-1, 1], count)
        chosen.append(np.where((columns == 0) & is_two, signs * (-1) ** k, columns))
    return np.vstack(chosen)


def _folded(task: Task, half: IntArray) -> Candidate:
    """A run and its mirror image share a block, so that no block touches a main effect."""
    spec, blocks, centres = task.spec, task.spec.layout.blocks, task.runs - 2 * len(half)
    is_two = np.equal(spec.problem.levels, 2)
    half, centre = task.rng.permutation(half), np.zeros((centres, spec.count), np.int64)
    if is_two.any():
        pairs = centre[::2] + is_two * task.rng.choice([-1, 1], (centres // 2, spec.count))
        half, centre = np.vstack([half, pairs]), centre[:0]
    numbers = np.arange(len(half) + len(centre)) % blocks
    signs = np.vstack([-half, half, centre])
    codes = [
        abs(spec.model.signs(j)[:, None] - column).argmin(axis=0)
        for j, column in enumerate(signs.T)
    ]
    return Candidate(
        np.transpose(codes), np.append(numbers[: len(half)], numbers) if blocks > 1 else None
    )


METHOD = Method(15, lambda task, _: isinstance(task.criterion, Screening), _work)
