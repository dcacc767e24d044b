"""A design's aliases, blocks and model, in the words of an experimenter."""

import contextlib
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .._base.arguments import IntArray
from .._errors import TooLargeError
from .._formats.display import settled
from .._formats.run_table import RunTable
from .._problem.models import CURVED
from .._problem.problem import FactorSet, Problem
from .aliases import Aliases, Effect, confounding, correlations, effects_up_to
from .arrange import steady_factors
from .design import Design
from .fit import Fit
from .generators import symbols_of
from .model import Model, block_count
from .pairs import pair_shares
from .power import PowerSettings, power_line
from .surface import surface_lines

_MOST_WORK = 2e9
"""The runs times the square of the contrasts, for aliases that nobody asked for by name."""
_MOST_CONTRASTS = 700
_MOST_GROUPS = 6


def some(entries: Iterable[str], most: int, joint: str = ", ") -> str:
    listed = list(entries)
    more = f"{joint}and {len(listed) - most:,} more" if len(listed) > most else ""
    return joint.join(listed[:most]) + more


def named(effects: Iterable[FactorSet], names: Sequence[str]) -> str:
    def spelt(effect: FactorSet) -> str:
        is_square = len(set(effect)) < len(effect)
        return f"{names[effect[0]]}²" if is_square else ":".join(names[j] for j in effect)

    return some(map(spelt, effects), 8)


def affordable_order(design: Design) -> int:
    """The most factors, up to two, of the effects whose aliases take only a moment."""
    mains = sum(design.levels) - len(design.levels)
    pairs = (mains**2 - sum((n - 1) ** 2 for n in design.levels)) // 2
    most = min(_MOST_CONTRASTS, math.sqrt(_MOST_WORK / len(design)))
    return (mains <= most) + (mains + pairs <= most)


def alias_chains(aliases: Aliases, design: Design) -> list[str]:
    """The effects that cannot be told apart. With more than two levels, they share a contrast."""
    partners: dict[Effect, list[Effect]] = defaultdict(list)
    for (first, second), value in aliases.items():
        if value == 1:
            partners[first].append(second)
    levels = dict(zip(design.names, design.levels, strict=True))
    chains: list[str] = []
    implied: set[Effect] = set()
    for head, others in partners.items():
        whole = all(levels[name] == 2 for effect in (head, *others) for name in effect)
        if not whole:
            chains.append(f"{':'.join(head)} ~ {', '.join(map(':'.join, others))}")
        elif head not in implied:
            chains.append(" = ".join(map(":".join, (head, *others))))
            implied.update(others)
    return chains


def generators_line(design: Design) -> str | None:
    if not (generators := design.generators()):
        return None
    symbols = symbols_of(design._factors)
    key = f" ({symbols[0]} is {design.names[0]}, and so on)" * (symbols != design.names)
    return some(generators.split(), 12, " ") + key


def _extent(values: list[float]) -> str:
    if not values:
        return "not at all"
    return (
        "some of them fully"
        if max(values) == 1
        else f"partly (correlation up to {max(values):.2f})"
    )


def _model_name(design: Design, effects: Sequence[FactorSet]) -> str:
    stated = [effect for effect in effects if len(set(effect)) > 1]
    squares = [effect[:1] for effect in effects if len(set(effect)) < len(effect)]
    every_pair = len(stated) == math.comb(len(design.names), 2) > 3 and len(stated[-1]) == 2
    parts = ["two-factor interaction" if every_pair else named(stated, design.names)] * bool(stated)
    if squares:
        every = len(squares) == len(design.names)
        parts.append("every square" if every else f"the squares of {named(squares, design.names)}")
    return ("; " if len(parts) > 1 else " and ").join(["every main effect", *parts])


def _lost_line(design: Design, model: Model, lost: list[FactorSet]) -> str:
    unknowns = model.size + block_count(design.blocks) - 1
    return (
        f"CANNOT be estimated: {named(lost, design.names)}; {_model_name(design, model.effects)} "
        f"would take at least {unknowns} runs, in a design that keeps them apart"
    )


def _model_line(design: Design, problem: Problem, fit: Fit, ratio: float) -> str:
    value = design.d_efficiency(problem, variance_ratio=ratio)
    if not value and fit.centre_points:
        how = "though only with the centre points"
    elif fit.is_orthogonal():
        how = "each independently of the others"
    elif fit.centre_points and fit.without_centre_points().is_orthogonal():
        how = "each independently of the others but for the centre points"
    else:
        how = "though not independently"
    shown = 1 if value > 1 - 1e-9 else min(settled(value), 0.999)
    given = f" at a variance ratio of {ratio:g}" * (ratio != 1)
    is_curved = problem.model in CURVED
    scale = "for comparing designs of this model" if is_curved else "where 1 is the best"
    return (
        f"can be estimated: {_model_name(design, fit.model.effects)}, {how} "
        f"(D-efficiency {shown:.3g}{given}, {scale})"
    )


def _supersaturated_lines(design: Design) -> list[str]:
    """For balanced factors whose main effects outnumber the runs."""
    levels, runs = design.levels, len(design)
    if not runs <= sum(levels) - len(levels) <= _MOST_CONTRASTS or design.strength() < 1:
        return []
    shares = pair_shares(design.array, levels)
    worst, aliased = math.sqrt(shares.max(initial=0)), int(np.sum(shares == 1))
    spread = f"E(s²) = {settled(shares.mean() * runs**2):.3g}, and " * (max(levels) == 2)
    return [
        "supersaturated: it can point to a few large main effects among many that are nil, about "
        f"{max(runs // 3, 1)} at most. It cannot estimate them all, test them in the usual way or "
        "show interactions, so confirm what it finds with further runs",
        f"{spread}the largest correlation between two factors is {worst:.2f}"
        + f"; {aliased} pair{'s' * (aliased > 1)} cannot be told apart at all" * bool(aliased),
    ]


def _error_line(fit: Fit, sheet: RunTable) -> str:
    title, spare = "degrees of freedom left for the error", fit.error()
    if sheet.whole_plots is None:
        return f"{title}: {spare}" + "; replicates would give some" * (spare == 0)
    within = fit.error_within_plots()
    easy = len(steady_factors(sheet)) < sheet.runs.shape[1]
    return (
        f"{title}: {within} within whole plots, and {spare - within} between them"
        + "; the hard factors cannot be tested without more whole plots" * (spare == within)
        + "; the easy factors cannot be tested without more runs" * (easy and within == 0)
    )


def _centre_lines(fit: Fit) -> list[str]:
    if not fit.centre_points:
        return []
    gain = fit.error() - fit.without_centre_points().error()
    curvature = "1 degree" if fit.shows_curvature() else "no degree"
    pure = f", with {fit.repeated_centre_points()} of pure error" * (gain > 0)
    return [
        f"centre points: {fit.centre_points}, adding {curvature} of freedom for curvature and "
        f"{gain} for the error{pure}"
    ]


def unclear_lines(design: Design, clear: Sequence[FactorSet]) -> list[str]:
    if not clear or affordable_order(design) < 2:
        return []
    effects = list(dict.fromkeys([*clear, *effects_up_to(2, design.levels, len(design))]))
    table = correlations(design.array, design.levels, effects)
    np.fill_diagonal(table, 0)
    unclear = [effect for effect, row in zip(clear, table, strict=False) if row.any()]
    return [f"NOT clear of the other effects: {named(unclear, design.names)}"] * bool(unclear)


def alias_lines(design: Design) -> list[str]:
    if len(design.names) < 2:
        return []
    if affordable_order(design) < 2:
        safe = "are not" if design.strength() > 2 else "may be"
        return [f"main effects {safe} mixed up with two-factor interactions (too many to list)"]
    aliases = design.aliases()
    kinds = defaultdict(list)
    for (first, second), value in aliases.items():
        kinds[len(first) + len(second)].append(value)
    lines = [f"main effects are mixed up with one another: {_extent(kinds[2])}"] * bool(kinds[2])
    lines.append(f"main effects are mixed up with two-factor interactions: {_extent(kinds[3])}")
    if len(design.names) > 2:
        lines.append(f"two-factor interactions are mixed up with one another: {_extent(kinds[4])}")
    if chains := alias_chains(aliases, design):
        key = " (~: some of their contrasts)" * ("~" in "".join(chains[:4]))
        lines.append(f"cannot be told apart{key}: {some(chains, 4, '; ')}")
    if generators := generators_line(design):
        lines.append(f"generators: {generators}")
    return lines


def confounded_text(design: Design) -> str:
    """The effects of the fewest factors that the blocks touch."""
    order = affordable_order(design)
    found = design.confounded_with_blocks(order) if order else {}
    if order == 2 and not found and len(design.names) <= 12:
        with contextlib.suppress(TooLargeError):
            found = design.confounded_with_blocks(3)
            if found:
                return f"no main effect or two-factor interaction, but with {_effect_list(found)}"
    unseen = [
        "effects too many to list",
        "no main effect",
        "no main effect or two-factor interaction",
    ]
    return _effect_list(found) or unseen[order]


def _effect_list(found: dict[Effect, float]) -> str:
    texts = (":".join(e) + f" (partly, {value:.2f})" * (value < 1) for e, value in found.items())
    return some(texts, 6)


def group_sizes(numbers: IntArray) -> list[int]:
    sizes: list[int] = np.unique(numbers, return_counts=True)[1].tolist()
    return sizes


def sizes_text(sizes: list[int]) -> str:
    if min(sizes) == max(sizes):
        return f"{sizes[0]} run{'s' * (sizes[0] > 1)}"
    if len(sizes) > _MOST_GROUPS:
        return f"{min(sizes)} to {max(sizes)} runs"
    return f"{', '.join(map(str, sizes[:-1]))} and {sizes[-1]} runs"


def _groups(numbers: IntArray, word: str) -> str:
    sizes = group_sizes(numbers)
    return f"{len(sizes)} {'unequal ' * (min(sizes) < max(sizes))}{word} of {sizes_text(sizes)}"


def layout_lines(design: Design, sheet: RunTable, *, by_level: bool = True) -> list[str]:
    """What the groups are mixed up with is told `by_level`, which suits no numeric model."""
    lines = []
    if sheet.blocks is not None and block_count(sheet.blocks) > 1:
        blocks = _groups(sheet.blocks, "blocks")
        lines.append(f"{blocks}, mixed up with {confounded_text(design)}" if by_level else blocks)
    if design.whole_plots is not None and sheet.whole_plots is not None:
        steady = [design.names[j] for j in steady_factors(design._table)]
        lines.append(
            f"{_groups(sheet.whole_plots, 'whole plots')}, each at one setting of "
            f"{some(steady, 8)}: judge those against the scatter between whole plots, in a mixed "
            "model"
        )
        order = affordable_order(design) * by_level
        found = (
            confounding(design.array, design._factors, design.whole_plots, order) if order else {}
        )
        if others := {e: value for e, value in found.items() if not set(e).issubset(steady)}:
            lines.append(f"also mixed up with the whole plots: {_effect_list(others)}")
    return lines


def description(
    design: Design,
    problem: Problem,
    sheet: RunTable | None = None,
    standard: PowerSettings | None = None,
) -> list[str]:
    """The design must be in the problem's coding. So must `sheet`, which has every run to be made:
    the design, its replicates and any centre points, with -1 for what lies between the levels.

    The D-efficiency and what is mixed up are the design's, and the rest is the sheet's.
    """
    sheet, standard = design._table if sheet is None else sheet, standard or PowerSettings()
    fit, ratio, is_numeric = (
        Fit(sheet, Model.of(problem)),
        standard.variance_ratio,
        problem._is_numeric,
    )
    layout = layout_lines(design, sheet, by_level=not is_numeric)
    if lost := fit.inestimable():
        dense = [] if is_numeric else _supersaturated_lines(design)
        return [_lost_line(design, fit.model, lost), *dense, *_centre_lines(fit), *layout]
    if is_numeric:
        mixing = surface_lines(sheet, fit.model, ratio)
    else:
        mixing = [*unclear_lines(design, problem._clear), *alias_lines(design)]
    return [
        _model_line(design, problem, fit, ratio),
        _error_line(fit, sheet),
        power_line(fit, standard),
        *_centre_lines(fit),
        *mixing,
        *layout,
    ]


def word_lengths_line(design: Design) -> str:
    words = design.gwlp()
    first = next((k for k in range(1, len(words)) if words[k]), len(words))
    shown = range(1, 3) if first <= 2 else range(first, first + 2)
    lengths = ", ".join(f"A_{k} = {words[k]}" for k in shown if k < len(words)) or "no words"
    return f"strength {design.strength()}, {lengths}"
