"""An analysis in plain sentences, and its tables."""

import math
import textwrap
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from .._design.describe import some
from .._formats.cells import spelt
from .._formats.display import printable, settled
from .._problem.problem import FactorSet
from .study import Study

Goal: TypeAlias = str | float
Table: TypeAlias = list[list[str]]

_MOST_SENTENCES = 12


def number(value: float, digits: int = 4) -> str:
    """Empty for NaN, and without an exponent where that is short enough."""
    if math.isnan(value):
        return ""
    rounded = float(f"{settled(value):.{digits}g}") + 0.0
    return f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e12 else f"{rounded:.{digits}g}"


def _p(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 2)


def _with_p(value: float) -> str:
    return f"(p {'= ' * (value >= 0.001)}{_p(value)})"


def _at(levels: Mapping[str, Hashable]) -> str:
    return ", ".join(f"{name} = {spelt(level)}" for name, level in levels.items())


def ends_of(study: Study, j: int) -> tuple[str, str]:
    """The low and the high level, as the sheet has them."""
    labels, values = study.record.plan.shown.labels[j], study.data.model.values[j]
    return spelt(labels[values.argmin()]), spelt(labels[values.argmax()])


def _subject(study: Study) -> str:
    forms = {"count": "the square root of {}", "binary": "the share of ones in {}"}
    return forms.get(study.response.kind, "{}").format(study.response.name)


def _meaning(study: Study, term: FactorSet) -> str:
    (first, *others), effect, subject = study.term(term), study.effect(term), _subject(study)
    if len(set(term)) < len(term):
        gap = f"{number(abs(effect) / 2, 3)} {'below' if effect > 0 else 'above'}"
        return f"{subject} bends with {first}: the middle lies {gap} the line between the ends"
    if others:
        text = f"The effect of {first} depends on {' and '.join(others)}"
        if len(term) == 2 and study.is_single(term) and term[:1] in study.outcome.estimates:
            main, (start, end) = study.effect(term[:1]), ends_of(study, term[1])
            low, high = number(main - effect, 3), number(main + effect, 3)
            text += f": it is {low} with {others[0]} at {start}, and {high} at {end}"
        return text
    if not study.is_single(term):
        labels, cells = study.record.plan.shown.labels[term[0]], study.cells(term)
        top, bottom = spelt(labels[cells.argmax()]), spelt(labels[cells.argmin()])
        return (
            f"{first} matters: {subject} is highest at {top}, and {number(effect, 3)} lower at "
            f"{bottom}"
        )
    (start, end), margin = ends_of(study, term[0]), study.interval(term)[1] - effect
    change = f"{'raises' if effect > 0 else 'lowers'} {subject} by {number(abs(effect), 3)}"
    doubt = f", give or take {number(margin, 2)}" * (not math.isnan(margin))
    return f"Changing {first} from {start} to {end} {change}{doubt}"


def _sentence(study: Study, term: FactorSet) -> str:
    chance, p = study.outcome.probabilities.get(term), study.outcome.estimates[term].p
    evidence = _with_p(p) if chance is None else f"(probability {min(chance, 0.99):.0%})"
    text = f"{_meaning(study, term)} {evidence}."
    twins = some(map(study.name, study.twins(term)), 6, " or ")
    return text + f" But these runs cannot tell that from {twins}." * bool(twins)


def findings(study: Study) -> list[str]:
    estimates, alpha = study.outcome.estimates, study.data.alpha
    active = sorted(study.active, key=lambda term: -estimates[term].score)
    lines = [_sentence(study, term) for term in active[:_MOST_SENTENCES]]
    lines += [f"{len(active) - _MOST_SENTENCES} smaller effects are in the table."] * (
        len(active) > _MOST_SENTENCES
    )
    tested = [term for term in estimates if not math.isnan(estimates[term].p)]
    touched = {j for term in active for j in term}
    idle = [study.name(term) for term in tested if len(term) == 1 and term[0] not in touched]
    if not active and tested:
        lines.append(f"No effect on {study.response.name} stands out from the noise.")
    elif idle:
        lines.append(f"No effect was found of {some(idle, 10)}; a small one is not ruled out.")
    if untested := [study.name(term) for term in estimates if term not in tested]:
        lines.append(f"These cannot be tested: {some(untested, 10)}.")
    if active and len(tested) >= 10 and not study.outcome.probabilities:
        lines.append(
            f"Of {len(tested)} tests, about {number(alpha * len(tested), 1)} would pass "
            "by chance alone."
        )
    if (curvature := study.p_of("curvature")) < alpha:
        lines.append(
            f"The centre points show curvature {_with_p(curvature)}, so do not trust a straight "
            "line between the levels. A quadratic model would show which factor bends."
        )
    elif not math.isnan(curvature):
        lines.append(f"The centre points show no curvature {_with_p(curvature)}.")
    if (misfit := study.p_of("lack of fit")) < alpha:
        lines.append(
            f"The model lacks fit {_with_p(misfit)}: repeated runs agree better than it predicts."
        )
    if study.spreads and not math.isnan((steady := study.spreads[0]).deviation):
        lines.append(
            f"The steadiest setting over {', '.join(study.term(study.noise))} is "
            f"{_at(steady.levels)}, with a mean of {number(steady.mean)} and a standard "
            f"deviation of {number(steady.deviation, 3)}."
        )
    return [*lines, *study.outcome.notes]


def advice(study: Study, goals: Sequence[Goal]) -> list[str]:
    lines, name = [], study.response.name
    for goal in (
        goals if study.active or (len(goals) == 1 and study.outcome.kept.model.effects) else ()
    ):
        best = study.best(goal)
        aim = {"maximise": f"the highest {name}", "minimise": f"the lowest {name}"}.get(str(goal))
        levels = {
            factor: level
            for factor, level in best.levels.items()
            if factor not in best.free or (study.record.problem and study.record.problem._forbid)
        }
        if not levels:
            continue
        text = f"For {aim or f'{name} nearest {goal:g}'}, set {_at(levels)}. "
        text += f"The prediction is {number(best.prediction)}"
        if not math.isnan(best.interval[0]) and study.response.kind != "binary":
            low, high = map(number, best.interval)
            text += (
                f"; one run there should give {low} to {high} ({1 - study.data.alpha:.0%} interval)"
            )
        lines.append(text + ".")
    if more := study.follow_up:
        terms = some((":".join(term) for term in more.separates), 12)
        lines.append(
            f"{more.runs} more runs would separate {terms}. This command keeps the results so far:"
        )
    return lines


def _alias_text(study: Study, term: FactorSet) -> str:
    shares, twins = study.aliases.get(term, {}), study.twins(term)
    texts = ["-" * (shares[other] < 0) + study.name(other) for other in twins]
    if partly := [other for other in shares if other not in twins]:
        worst = sorted(partly, key=lambda other: -abs(shares[other]))
        texts.append(
            f"partly {some(map(study.name, worst), 2)} (up to {abs(shares[worst[0]]):.2f})"
        )
    return some(texts, 5)


def _decimals(study: Study) -> int:
    """Enough for the smallest margin of error, and for the spread of the results."""
    spread = settled(np.ptp(study.data.y))
    margins = (own.margin / 5 for own in study.outcome.estimates.values())
    return 1 - math.floor(
        math.log10(min([spread / 100, *(x for x in margins if x > spread / 1e7)]))
    )


def tables(study: Study) -> dict[str, Table]:
    outcome, is_split = study.outcome, study.data.table.whole_plots is not None
    effects = [
        [
            "term",
            "effect",
            f"{1 - study.data.alpha:.0%} interval",
            "p",
            "probability",
            "error",
            "aliased with",
        ]
    ]
    variance = [["source", "degrees of freedom", "mean square", "F", "p"]]
    places = _decimals(study)
    for term, own in outcome.estimates.items():
        values = study.effect(term), *study.interval(term)
        effect, low, high = (number(round(settled(x), places), 6) for x in values)
        chance = number(outcome.probabilities.get(term, math.nan), 2)
        error = own.error.name if own.error and is_split else ""
        name = study.name(term) + " *" * (term in study.active)
        effects.append(
            [
                name,
                effect,
                low and f"{low} to {high}",
                _p(own.p),
                chance,
                error,
                _alias_text(study, term),
            ]
        )
        square = own.score**2 * own.error.variance if own.error else math.nan
        variance.append(
            [
                study.name(term),
                str(len(own.coefficients)),
                number(square),
                number(own.score**2, 3),
                _p(own.p),
            ]
        )
    variance += [
        [line.name, f"{line.freedom:g}", number(line.mean_square), "", _p(line.p)]
        for line in outcome.lines
    ]
    found = {"Effects, high minus low (* active)": effects}
    if outcome.noise and outcome.lines:
        found["Analysis of variance"] = variance
    if study.spreads:
        rows = [
            [*map(spelt, s.levels.values()), str(s.runs), number(s.mean), number(s.deviation, 3)]
            for s in study.spreads
        ]
        found["Each setting, over the noise"] = [
            [*study.spreads[0].levels, "runs", "mean", "standard deviation"],
            *rows,
        ]
    return {title: _without_empty_columns(table) for title, table in found.items()}


def _without_empty_columns(table: Table) -> Table:
    return [
        list(row) for row in zip(*(c for c in zip(*table, strict=True) if any(c[1:])), strict=True)
    ]


def heading(study: Study) -> str:
    return f"{study.response.name}, from {len(study.data.y)} runs"


def as_text(study: Study, goals: Sequence[Goal]) -> str:
    def paragraph(text: str) -> str:
        return textwrap.fill(printable(text), 100, initial_indent="- ", subsequent_indent="  ")

    lines = [printable(heading(study)), *map(paragraph, findings(study))]
    if steps := advice(study, goals):
        lines += ["", "What to do next", *map(paragraph, steps)]
        lines += [f"  {printable(study.follow_up.command)}"] if study.follow_up else []
    lines += ["", textwrap.fill(f"Method: {study.outcome.method}.", 100)]
    for title, table in tables(study).items():
        rows = [list(map(printable, row)) for row in table]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["", title, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)]
    return "\n".join(lines)
