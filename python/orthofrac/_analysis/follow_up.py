"""The fewest further runs that tell active effects from their aliases."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from .._base.platform import command_line
from .._design.model import Model
from .._formats.cells import spelt
from .._problem.problem import FactorSet
from .._sheet.record import Record
from .terms import in_order


class FollowUp(NamedTuple):
    runs: int
    """How many more, in a block of their own."""
    separates: list[tuple[str, ...]]
    command: str
    """It writes a sheet with the results so far, and then those runs."""


def follow_up(
    record: Record, model: Model, chains: list[list[FactorSet]], active: list[FactorSet]
) -> FollowUp | None:
    """Each chain has an active term, and then those that it cannot be told from."""
    table, names = record.table, record.plan.factors.names
    corners = ~record.centre
    runs, blocks = table.runs[corners], None if table.blocks is None else table.blocks[corners]
    mixed = sorted({term for chain in chains for term in chain}, key=in_order)
    pairs = sorted(
        {t for t in (*mixed, *active, *record.plan.interactions) if len(set(t)) > 1}, key=in_order
    )
    if not chains or any(len(set(term)) < len(term) for term in mixed):
        return None
    source = PurePath(path := record.source)
    suffix = source.suffix.lower() if source.suffix.lower() in (".csv", ".tsv", ".xlsx") else ".csv"
    words = ["orthofrac", "find", *_factors(record), f"--include={path}"]
    if table.whole_plots is not None or any(re.search("[,:*]", names[j]) for t in pairs for j in t):
        more, fold = len(runs), _fold(chains, names)
        if fold is None:
            return None
        words += fold
    else:
        wanted = replace(model, effects=[*((j,) for j in range(len(names))), *pairs])
        matrix = wanted.matrix(runs, blocks)
        more = matrix.shape[1] - int(np.linalg.matrix_rank(matrix)) + 1
        listed = ",".join(":".join(names[j] for j in term) for term in pairs)
        words += [f"--interaction={listed}"] * bool(pairs) + [
            "--criterion",
            "D",
            "--runs",
            str(len(runs) + more),
        ]
        words += ["--blocks", "2"] * (blocks is None)
    command = command_line([*words, f"--output={source.with_name(f'{source.stem}-more{suffix}')}"])
    separated = [tuple(names[j] for j in term) for term in mixed]
    return None if command is None else FollowUp(more, separated, command)


def _factors(record: Record) -> list[str]:
    """If the reader was told which columns they are, it must be told again."""
    if not (record.reading and "not asked for" in record.reading.ignored.values()):
        return []
    factors = record.plan.factors
    return [
        f"{name}={';'.join(map(spelt, own))}"
        for name, own in zip(factors.names, factors.labels, strict=True)
    ]


def _fold(chains: list[list[FactorSet]], names: tuple[str, ...]) -> list[str] | None:
    """Reversing some factors parts two terms if they differ in an odd number of those."""
    differences = [set(chain[0]) ^ set(other) for chain in chains for other in chain[1:]]
    if all(len(own) % 2 for own in differences):
        return ["--fold-over"]
    common = [j for j in set.intersection(*differences) if "," not in names[j]]
    return [f"--fold-on={names[common[0]]}"] if common else None
