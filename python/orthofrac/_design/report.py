"""The verdict on a design, as data and as text."""

import contextlib
import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from .._base.arguments import IntArray
from .._base.control import Control
from .._base.progress import ProgressOption
from .._errors import IncompleteError, TooLargeError
from .._formats.display import Report, level_counts, printable
from .._problem.models import by_value
from .comparison import model_facts, recognised_model, spelt_facts
from .describe import (
    affordable_order,
    alias_chains,
    confounded_text,
    generators_line,
    group_sizes,
    sizes_text,
    some,
)
from .design import Design
from .margins import most_copies
from .regularity import regularity

DEFAULT_SECONDS = 5.0
_MOST_LINES = 12
_INFINITE = (math.inf, -math.inf)
_MOST_TABLE = 2**20
_REGULAR = {True: "yes", False: "no", None: "not in this order of the levels; others are undecided"}


class OptionNames(NamedTuple):
    """How the reader of a report gets more."""

    more_time: str = "raise time_limit"
    factors: str = "factors="
    imbalances: str = "Design.margin gives the others"
    aliases: str = "Design.aliases"


def report(
    design: Design,
    *,
    model: str | None = None,
    time_limit: float = DEFAULT_SECONDS,
    progress: ProgressOption = None,
) -> str:
    """What ``orthofrac check`` prints of a design: its strength, word lengths, generators and
    aliases, and what is out of balance. A notebook shows it as a table.

    With a `model`, or if the design seems made for one of numeric factors, it tells how well that
    can be estimated, as :func:`compare` does.

    The long words and the resolution share `time_limit`, and the text says what did not fit.
    """
    if not isinstance(design, Design):
        raise TypeError(f"design must be a Design, not {type(design).__name__}")
    return Report(report_text(design, facts_of(design, time_limit, progress, model), OptionNames()))


def imbalances(design: Design) -> list[dict[str, Any]]:
    """The factors, and then the pairs of balanced factors, that are out of balance; worst first."""
    found: list[dict[str, Any]] = []

    def balanced(*factors: int) -> bool:
        cells = math.prod(design.levels[j] for j in factors)
        if cells > _MOST_TABLE:
            fewest, most = 0, most_copies(design.array[:, factors])
        else:
            table = design.margin(factors)
            fewest, most = int(table.min()), int(table.max())
        if fewest < most:
            names = [design.names[j] for j in factors]
            even = str(Fraction(len(design), cells))
            found.append({"factors": names, "fewest": fewest, "most": most, "even": even})
        return fewest == most

    if any(design.gwlp(max_length=2)[1:]):
        sound = [j for j in range(len(design.levels)) if balanced(j)]
        for pair in itertools.combinations(sound, 2):
            balanced(*pair)
    return sorted(found, key=lambda entry: (len(entry["factors"]), entry["fewest"] - entry["most"]))


def _measure(design: Design, seconds: float, progress: ProgressOption) -> float | None:
    """Works out as many word lengths as there is time for, and gives the resolution if it can."""
    words = design._words
    with contextlib.suppress(IncompleteError), Control(seconds, progress=progress) as control:
        words.up_to(words.longest_within(seconds / 2), control)
    design.gwlp(max_length=2, progress=progress)  # which takes less than reading the file
    with contextlib.suppress(IncompleteError):
        return design.generalized_resolution(
            time_limit=max(control.seconds_left(), 0), progress=progress
        )
    return None


def _is_regular(design: Design, seconds: float) -> bool | None:
    with contextlib.suppress(IncompleteError), Control(seconds, progress=False) as control:
        return regularity(design.array, control)
    return None


def facts_of(
    design: Design, seconds: float, progress: ProgressOption, model: str | None = None
) -> dict[str, Any]:
    model, is_plain = (model, True) if model else recognised_model(design) or (None, False)
    resolution, words = _measure(design, seconds, progress), design._words
    reading, order, relation = design.reading, affordable_order(design), None
    if (generators := design.generators()) is not None:
        with contextlib.suppress(TooLargeError):
            relation = design.defining_relation()
    aliases = design.aliases(order) if order else {}
    confounded = design.confounded_with_blocks(order) if order else {}
    return {
        "runs": len(design),
        "model": model and model_facts(design, model),
        "numeric": bool(is_plain and by_value(design._factors, model)),
        "levels": list(design.levels),
        "factors": list(design.names),
        "labels": [[str(x) if x in _INFINITE else x for x in own] for own in design.labels],
        "strength": (words.first_word or len(words.known)) - 1,
        "strength_exact": words.complete or words.first_word is not None,
        "gwlp": list(map(str, words.known)),
        "gwlp_complete": words.complete,
        "generalized_resolution": "inf" if resolution == math.inf else resolution,
        "regular": _is_regular(design, seconds),
        "generators": generators,
        "defining_relation": relation,
        "alias_order": order,
        "aliases": [{"effects": pair, "correlation": value} for pair, value in aliases.items()],
        "confounded_with_blocks": [
            {"effect": e, "correlation": value} for e, value in confounded.items()
        ],
        "whole_plots": None
        if design.whole_plots is None
        else len(set(design.whole_plots.tolist())),
        "imbalances": imbalances(design),
        "blocks": None if design.blocks is None else len(set(design.blocks.tolist())),
        "ignored_columns": dict(reading.ignored) if reading else {},
        "centre_points": list(reading.centre_points) if reading else [],
        "skipped_rows": list(reading.skipped_rows) if reading else [],
        "doubts": list(reading.doubts) if reading else [],
        "guessed_encoding": reading.guessed_encoding if reading else None,
    }


def report_text(design: Design, facts: dict[str, Any], hints: OptionNames) -> str:
    resolution = facts["generalized_resolution"]
    words = [f"A{k} = {words}" for k, words in enumerate(facts["gwlp"]) if k]
    centre, skipped = facts["centre_points"], facts["skipped_rows"]
    lines = {
        "runs": facts["runs"],
        "factors": ", ".join(facts["factors"]),
        "levels": level_counts(tuple(facts["levels"])),
        "left out": ", ".join(f"{name} ({why})" for name, why in facts["ignored_columns"].items()),
        "centre points": centre
        and f"{len(centre)}, left out: rows {some(map(str, centre), 2 * _MOST_LINES)}",
        "other rows": skipped and f"left out: {some(map(str, skipped), 2 * _MOST_LINES)}",
        **{
            f"doubt {k}": doubt.replace("factors=", hints.factors)
            for k, doubt in enumerate(facts["doubts"], 1)
        },
        "blocks": design.blocks is not None and _count_of(design.blocks),
        "blocks mixed up with": facts["blocks"]
        and not facts["numeric"]
        and confounded_text(design),
        "whole plots": design.whole_plots is not None and _count_of(design.whole_plots),
        "encoding": facts["guessed_encoding"] and f"taken to be {facts['guessed_encoding']}",
    }
    balance = {
        "strength": str(facts["strength"])
        + f" or more; {hints.more_time}" * (not facts["strength_exact"]),
        "word lengths": ", ".join(words[:_MOST_LINES])
        + (", …" if len(words) > _MOST_LINES else "")
        + f"; for those past A{len(words)}, {hints.more_time}" * (not facts["gwlp_complete"]),
        "generalized resolution": f"not computed; {hints.more_time}"
        if resolution is None
        else f"{float(resolution):.4g}",
        "regular": _REGULAR[facts["regular"]],
        "generators": facts["generators"] and generators_line(design),
        "defining relation": facts["generators"]
        and some((facts["defining_relation"] or "too long to list").split(" = "), 16, " = "),
        "out of balance": len(facts["imbalances"]) or "no factor or pair of factors",
    }
    text = [f"{name + ':':24}{value}" for name, value in lines.items() if value]
    if facts["model"]:
        own = spelt_facts(facts["model"])
        text.append(f"{'model:':24}{own.pop('model')}")
        text += [f"  {name + ':':33}{value}" for name, value in own.items() if name != "runs"]
    if facts["numeric"]:  # balance by level is not what it was made for
        return "\n".join(map(printable, text))
    text += [f"{name + ':':24}{value}" for name, value in balance.items() if value]
    for entry in facts["imbalances"][:_MOST_LINES]:
        each = "level" if len(entry["factors"]) == 1 else "combination"
        counts = f"{entry['fewest']} to {entry['most']} runs a {each}"
        text.append(f"  {' × '.join(entry['factors'])}: {counts}, in place of {entry['even']}")
    if len(facts["imbalances"]) > _MOST_LINES:
        text.append(f"  … ({hints.imbalances})")
    return "\n".join(map(printable, text + _alias_lines(facts, design, hints.aliases)))


def _count_of(groups: IntArray) -> str:
    sizes = group_sizes(groups)
    return str(len(sizes)) + f", unequal: {sizes_text(sizes)}" * (min(sizes) < max(sizes))


def _alias_lines(facts: dict[str, Any], design: Design, lister: str) -> list[str]:
    aliases = {entry["effects"]: entry["correlation"] for entry in facts["aliases"]}
    scope = [
        "not computed: too many effects",
        "among main effects (too many interactions)",
        "among main effects and two-factor interactions",
    ]
    order = facts["alias_order"]
    text = [f"{'aliases:':24}{'none ' * (order > 0 and not aliases)}{scope[order]}"]
    partial = sorted(
        (pair for pair, value in aliases.items() if value < 1),
        key=lambda pair: (len(pair[0] + pair[1]), -aliases[pair]),
    )
    correlated = [
        f"{':'.join(a)} with {':'.join(b)}: partly, {aliases[a, b]:.2f}" for a, b in partial
    ]
    for entries, most in (
        (alias_chains(aliases, design), 3 * _MOST_LINES),
        (correlated, _MOST_LINES),
    ):
        text += [f"  {entry}" for entry in entries[:most]]
        text += [f"  … ({len(entries) - most:,} more; {lister} lists them all)"] * (
            len(entries) > most
        )
    return text
