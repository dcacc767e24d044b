"""What more runs would buy. It names only sizes for which it has made a design."""

import contextlib
import itertools

import numpy as np

from .._base.control import Control
from .._design.design import Design
from .._design.model import block_count
from .._errors import OrthofracError
from .._problem.problem import Problem
from .layouts.arguments import in_blocks
from .refusals import hopeless
from .search import Search
from .spec import Spec

_SECONDS = 2
_MOST_SIZES = 16
_MOST_SEARCHED, _MOST_RUNS_SEARCHED = 2, 64
"""Where nothing can be constructed, so many sizes get a brief search, if they are that small."""
_GAINS = {
    2: "make the main effects independent of one another",
    3: "free the main effects of all two-factor interactions",
    4: "also free the two-factor interactions of one another",
}


def outlook(design: Design, problem: Problem, exact: bool, regular: bool) -> str | None:
    """For the same factors, conditions and included runs, with as many blocks; not for split
    plots."""
    if design.whole_plots is not None:
        return None
    strength = max(design.strength() + 1, 2)
    if exact and (strength not in _GAINS or strength > len(design.levels)):
        return "more runs would make the estimates more precise"
    if exact:
        problem = problem._with(strength=strength)
    made, blocks, made_blocks = design._made, block_count(design.blocks), None
    if made and design.blocks is not None and blocks > 1:
        made_blocks = design.blocks[:made]
        blocks = max(blocks, block_count(made_blocks) + 1)
    with contextlib.suppress(OrthofracError), Control(_SECONDS, progress=False) as control:
        layout = in_blocks(problem, blocks, made, made_blocks)
        spec = Spec.of(layout, control, design.array[:made], regular=regular)
        search = Search.brief(spec, control, np.random.default_rng(0))
        if not hopeless(search, brief=True) and (found := _next(search, len(design) + 1)):
            runs, is_next = found
            title = "next size up" + " that was found" * (not is_next)
            kept = f", with the {design._made} already made," * bool(design._made)
            gain = _GAINS[strength] if exact else "meet every condition exactly"
            return f"{title}: {runs} runs{kept} would {gain}"
    return None


def _next(search: Search, least: int) -> tuple[int, bool] | None:
    """The first size at which it has a design, and whether those before it are ruled out."""
    least, undecided = max(least, search.spec.least_useful), 0
    for runs in itertools.islice(search.candidates(least, 64 * least), _MOST_SIZES):
        task = search.settle(runs, undecided < _MOST_SEARCHED and runs <= _MOST_RUNS_SEARCHED)
        if task.loss < 1:
            return runs, not undecided
        undecided += not task.reason
    return None
