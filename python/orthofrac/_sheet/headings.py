"""The headings that say what a column is."""

import re
from collections.abc import Iterable, Sequence

from .columns import Column

STANDARD_ORDER, RUN_ORDER, SEED = "StdOrder", "RunOrder", "Seed"
CENTRE, BLOCKS, WHOLE_PLOTS, DESIGN_NUMBER = "CenterPt", "Blocks", "WholePlot", "DesignNo"
OWN = {
    DESIGN_NUMBER: "designno",
    STANDARD_ORDER: "(std|standard)order",
    RUN_ORDER: "runorder",
    SEED: "seed",
    CENTRE: "centerpt|pttype",
    BLOCKS: "blocks?|bloques?|blocs?|blo[kc]ken|bloc+[oi]s?|blokk?|блок",
    WHOLE_PLOTS: "(whole|main)plots?(no|number|id)?",
}
"""Our bookkeeping columns in their order, each with the keys that mean the same."""

_BOOKKEEPING = re.compile(
    r"(std|standard|run|random|randomi[sz]ed)(order|no|number|id)(instdorder|stdrp|[0-9])?"
    r"|cent(er|re)(pt|points?)|(pt|point|space)type|randomblocks?|"
    + f"{OWN[BLOCKS]}|{OWN[WHOLE_PLOTS]}"
)
_IF_NUMBERED = re.compile(r"(rep|repl|replicate|replication|repeat|subplot)s?(no|number|id)?")
_PLOTS_IF_NUMBERED = re.compile(r"(wp|plots?)(no|number|id)?")
_RUN_LABEL = re.compile(
    r"(run|order|std|name|id|no|row|index|trial|pattern|unnamed0|obs|test|exp|experiment|sample"
    r"|treatment|trt|tc|label|code|combination|combo|point|condition|setting|yates){0,2}(number|s)?"
)
_RESULT = re.compile(
    r"(y|.*(response|result|outcome|yield|defect|defective|reject|failure|passfail))s?\d*"
)
_NOTES = re.compile(r"(notes?|comments?|remarks?)\d*")
_MEASURE = re.compile(
    r"r\d*|.*(score|measure(ment|d)?|error|rating|rank|count|passed|failed|survived|success(es)?"
    r"|output|crack|flaw)s?\d*|pass|fail|ok|quality"
)
"""These may as well be factors."""
_ALSO_FACTORS = "AlsoFactors"
"""In a sheet without a plan, its cells name the factors that would be taken for something else."""


def own_columns(spare: Sequence[Column], factors: Sequence[Column]) -> dict[str, Column]:
    """Which of the columns that are no factors serve as each of ours."""
    found = {}
    for role, keys in OWN.items():
        same = [c for c in spare if c.labels and re.fullmatch(keys, c.key)]
        if role == WHOLE_PLOTS:
            same += [column for column in spare if _numbers_plots(column, factors)]
        if same:
            found[role] = max(same, key=lambda column: column.name.rstrip("_") == role)
    return found


def _numbers_plots(column: Column, columns: Sequence[Column]) -> bool:
    """A short heading must be borne out by a column that is steady within each plot."""
    return bool(_PLOTS_IF_NUMBERED.fullmatch(column.key) and column.numbered) and any(
        1 < len(other.labels) <= len(column.labels) < len(column.codes) and column.determines(other)
        for other in columns
        if other is not column
    )


def is_bookkeeping(column: Column, columns: Sequence[Column]) -> bool:
    key, distinct, rows = column.key, len(column.labels), len(column.codes)
    if _BOOKKEEPING.fullmatch(key) or _numbers_plots(column, columns) or _declares(column):
        return True
    if column.name.rstrip("_") == SEED:
        return distinct == 1 or (
            column.position > 0 and columns[column.position - 1].key == "runorder"
        )
    if key == OWN[DESIGN_NUMBER]:
        return column.position == 0 and column.numeric
    if _IF_NUMBERED.fullmatch(key) or (key in ("run", "order", "std") and distinct > 3):
        return column.numbered and (0 not in column.labels or distinct == rows)
    return labels_runs(column) and column.numbered and distinct == rows > 3


def labels_runs(column: Column) -> bool:
    return bool(_RUN_LABEL.fullmatch(column.key))


def is_result(column: Column) -> bool:
    return bool(_RESULT.fullmatch(column.key)) or is_notes(column)


def is_notes(column: Column) -> bool:
    return bool(_NOTES.fullmatch(column.key))


def may_be_result(column: Column) -> bool:
    return is_result(column) or bool(_MEASURE.fullmatch(column.key))


def is_from_a_program(columns: Iterable[Column]) -> bool:
    """Programs that plan experiments name their blocks and repeats, and put the results last."""
    marks = {*OWN, "PtType", "Pattern", "run.no", _ALSO_FACTORS} - {SEED}
    return any(column.name.rstrip("_") in marks for column in columns)


def _declares(column: Column) -> bool:
    return column.name.rstrip("_") == _ALSO_FACTORS and len(column.labels) == 1


def declared_factors(columns: Sequence[Column]) -> set[Column]:
    lists = [f" & {names} & " for c in columns if _declares(c) for names in c.labels]
    return {c for c in columns if c.name and any(f" & {c.name} & " in names for names in lists)}


def in_a_series(columns: Sequence[Column]) -> set[Column]:
    """Those that are named like their neighbours: C beside A and B, or X3 beside X1 and X2."""

    def split(name: str) -> tuple[str, int]:
        if found := re.fullmatch(r"(.*?)([0-9]{1,9})", name):
            return found[1], int(found[2])
        return ("letter", ord(name)) if len(name) == 1 else (name, 0)

    places = {column: split(column.name) for column in columns}
    taken = set(places.values())
    return {
        column
        for column, (stem, place) in places.items()
        if any((stem, place + step) in taken for step in (-2, -1, 1, 2))
        and (len(column.name) == 1 or not may_be_result(column))
    }


def parents_named(column: Column, named: dict[str, Column]) -> list[Column]:
    """The columns whose names make up a heading such as AB, AxB or temp*time."""
    name = column.name
    for parts in (re.split(r"\s*[*:×]\s*|\s+x\s+", name), name.split("x"), name):
        if len(set(parts)) == len(parts) > 1 and all(part in named for part in parts):
            return [named[part] for part in parts]
    return []
