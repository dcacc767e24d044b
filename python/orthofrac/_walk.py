"""Random walks on a fiber."""

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import (
    UNBOUNDED,
    IntArray,
    Seed,
    choice,
    core_seed,
    count_array,
    int_array,
    integer,
    upper_bounds,
)
from ._control import Control, ProgressOption
from ._design import Design
from ._errors import TooLargeError


def feasible_moves(
    counts: Design | ArrayLike, moves: ArrayLike, *, upper: ArrayLike | None = None
) -> IntArray:
    """The moves, of either sign, that keep `counts` between 0 and `upper`.

    They come in the order of `moves`, each with the sign in which it is added; where both signs
    are feasible, the move comes before its negative.
    """
    return _core.feasible_moves(*_position("counts", counts, moves, upper))


def walk(
    start: Design | ArrayLike,
    moves: ArrayLike,
    steps: int,
    *,
    upper: ArrayLike | None = None,
    thin: int = 1,
    seed: Seed = None,
    method: str = "metropolis",
    time_limit: float | None = None,
    threads: int | None = None,
    progress: ProgressOption = None,
) -> IntArray:
    """A random walk from one design to others by adding and subtracting moves.

    Parameters
    ----------
    start
        A counting function, or a Design.
    moves
        One move a row, such as a Markov basis.
    steps
        The number of steps, including those that stay in place.
    upper
        A bound on the counts: a number, or one for each point.
    thin
        Record every this many steps.
    seed
        An int or a NumPy Generator.
    method
        "metropolis" converges to the uniform law on the designs that the moves reach. "feasible"
        is the paper's rule, a uniform choice among the feasible moves; it visits a design in
        proportion to their number.
    time_limit, threads, progress
        As for :func:`hilbert_basis`. A walk is sequential, and uses one thread.

    Returns
    -------
    ndarray
        ``steps // thin + 1`` counting functions, of which the first is `start`.
    """
    first, rows, bounds = _position("start", start, moves, upper)
    thin = integer("thin", thin, 1)
    if max(integer("steps", steps, 0), thin) > UNBOUNDED:
        raise TooLargeError(f"steps and thin must fit in int64, and are {steps} and {thin}")
    uniform = choice("method", method, ("metropolis", "feasible")) == "metropolis"
    with Control(time_limit, threads, progress) as control:
        count = int(steps) // thin + 1
        if count * first.nbytes > control.memory:
            raise TooLargeError(
                f"{count:,} states would take {count * first.nbytes / 1e9:.3g} GB, and the limit "
                f"is {control.memory / 1e9:.3g} GB; record fewer with thin="
            )
        states = np.empty((count, len(first)), np.int64)
        done = _core.walk_into(states, first, rows, bounds, uniform, thin, core_seed(seed), control)
        if done < count:
            raise control.incomplete("the walk", states[:done].copy())
    return states


def _position(
    name: str, counts: Design | ArrayLike, moves: ArrayLike, upper: ArrayLike | None
) -> tuple[IntArray, IntArray, IntArray]:
    vector = counts.counts() if isinstance(counts, Design) else count_array(name, counts)
    if vector.ndim != 1 or not vector.size:
        raise ValueError(
            f"{name} must be a Design or a vector with one count a point, "
            f"not of shape {vector.shape}"
        )
    rows = int_array("moves", moves)
    if rows.shape == (0,):
        rows = rows.reshape(0, len(vector))
    if rows.ndim != 2 or rows.shape[1] != len(vector):
        raise ValueError(
            f"{name} has {len(vector)} points, so moves must have shape (k, {len(vector)}), "
            f"not {rows.shape}"
        )
    bounds = upper_bounds(upper, vector.shape)
    if (vector > bounds).any():
        point = int((vector > bounds).argmax())
        raise ValueError(
            f"{name} is above upper: point {point} has {vector[point]} runs, "
            f"and the bound is {bounds[point]}"
        )
    return vector, rows, bounds
