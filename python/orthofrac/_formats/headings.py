"""What a column's heading says of its role, as far as its values agree."""

import re

from .columns import Column

DESIGN_NUMBER = "designno"
DECLARATION = "AlsoFactors"
"""The heading of a column that names the factors which would be taken for something else."""
JOINT = " & "

_BLOCKS = re.compile(r"blocks?")
_WHOLE_PLOTS = re.compile(r"(whole|main)plots?(no|number|id)?")
_WHOLE_PLOTS_IF_NUMBERED = re.compile(r"(wp|plots?)(no|number|id)?")
_BOOKKEEPING = re.compile(
    r"(std|standard|run|random|randomi[sz]ed)(order|no|number|id)(instdorder|stdrp|[0-9])?"
    r"|cent(er|re)(pt|points?)|(pt|point|space)type|randomblocks?"
)
_IF_NUMBERED = re.compile(r"(rep|repl|replicate|replication|repeat|subplot)s?(no|number|id)?")
_RUN_LABEL = re.compile(
    r"(run|order|std|name|id|no|row|index|trial|pattern|unnamed0|obs|test|exp|experiment|sample"
    r"|treatment|trt|tc|label|code|combination|combo|point|condition|setting|yates){0,2}(number|s)?"
)
_SIGNS_OR_LETTERS = re.compile(r"[-−+0-9aA]*[-−+][-−+0-9aA]*|\(1\)")
_RESPONSE = re.compile(r"(responses?|results?|outcomes?|notes?|comments?|remarks?)\d*")
_MEASURE = re.compile(
    r"[yr]\d*|.*(yield|score|measure(ment|d)?|defect|defective|reject|failure|error|rating|rank"
    r"|count|passfail|passed|failed|survived|success(es)?|response|result|output|crack|flaw)s?\d*"
    r"|pass|fail|ok|quality"
)
_OUTCOMES = {"pass", "fail", "passed", "failed", "ok", "nok", "ng", "good", "bad", "success"}


def is_declaration(column: Column) -> bool:
    return column.name.rstrip("_") == DECLARATION and len(column.labels) == 1


def declared(columns: list[Column]) -> list[Column]:
    lists = [f"{JOINT}{x}{JOINT}" for c in columns if is_declaration(c) for x in c.labels]
    return [c for c in columns if c.name and any(f"{JOINT}{c.name}{JOINT}" in x for x in lists)]


def is_blocks(column: Column) -> bool:
    return bool(_BLOCKS.fullmatch(column.key))


def is_whole_plots(column: Column, columns: list[Column]) -> bool:
    """A short heading must be borne out by a column that is steady within each plot."""
    if _WHOLE_PLOTS.fullmatch(column.key):
        return True
    return bool(_WHOLE_PLOTS_IF_NUMBERED.fullmatch(column.key) and column.numbered) and any(
        1 < len(other.labels) <= len(column.labels) < len(column.codes) and column.determines(other)
        for other in columns
        if other is not column
    )


def is_bookkeeping(column: Column, columns: list[Column]) -> bool:
    key, distinct = column.key, len(column.labels)
    if _BOOKKEEPING.fullmatch(key) or is_blocks(column) or is_whole_plots(column, columns):
        return True
    if is_declaration(column) or ((key, column.position) == (DESIGN_NUMBER, 0) and column.numeric):
        return True
    within_blocks = key in ("run", "order", "std") and column.even and distinct > 3
    if _IF_NUMBERED.fullmatch(key) or (within_blocks and any(map(is_blocks, columns))):
        return column.numbered and 0 not in column.labels
    if key == "pattern" and all(_SIGNS_OR_LETTERS.fullmatch(str(x)) for x in column.labels[:2]):
        return distinct > 2
    return False


def may_label_runs(column: Column) -> bool:
    return bool(_RUN_LABEL.fullmatch(column.key))


def spells_runs(column: Column) -> bool:
    """As signs do, or Yates's letters."""
    return not column.numeric and any(_SIGNS_OR_LETTERS.fullmatch(str(x)) for x in column.labels)


def is_response(column: Column) -> bool:
    return bool(_RESPONSE.fullmatch(column.key))


def has_outcomes(column: Column) -> bool:
    return {str(x).lower() for x in column.labels} <= _OUTCOMES


def may_be_measured(column: Column) -> bool:
    return has_outcomes(column) or bool(_MEASURE.fullmatch(column.key))


def continues_series(column: Column, others: list[Column]) -> bool:
    """Whether it is named like the others: C beside A and B, or X3 beside X1 and X2."""

    def split(name: str) -> tuple[str, int]:
        if found := re.fullmatch(r"(.*?)([0-9]{1,9})", name):
            return found[1], int(found[2])
        return ("letter", ord(name)) if len(name) == 1 else (name, 0)

    stem, place = split(column.name)
    near = [split(other.name) for other in others if other is not column]
    return any(own == stem and 0 < abs(at - place) <= 2 for own, at in near)


def parents_named(column: Column, others: list[Column]) -> list[Column]:
    """The columns whose names make up a heading such as AB, AxB or temp*time."""
    named = {other.name: other for other in others if other is not column}
    for parts in (
        re.split(r"\s*[*:×]\s*|\s+x\s+", column.name),
        column.name.split("x"),
        column.name,
    ):
        if len(set(parts)) == len(parts) > 1 and all(part in named for part in parts):
            return [named[part] for part in parts]
    return []
