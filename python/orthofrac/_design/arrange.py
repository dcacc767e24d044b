"""Runs in another order, or over again, with their blocks and whole plots."""

from collections.abc import Iterable

import numpy as np

from .._base.arguments import IntArray, Seed, core_seed
from .._formats.run_table import RunTable


def random_order(table: RunTable, made: int, seed: Seed) -> IntArray:
    """The first `made` runs stay. Blocks keep their order, and whole plots are shuffled within
    them, and runs within those."""
    rng, order = np.random.default_rng(core_seed(seed)), np.arange(len(table.runs))
    rng.shuffle(rest := order[made:])
    if table.whole_plots is not None:
        places = rng.permutation(table.whole_plots.max() + 1)[table.whole_plots]
        rest[:] = rest[np.argsort(places[rest], kind="stable")]
    if table.blocks is not None:
        rest[:] = rest[np.argsort(table.blocks[rest], kind="stable")]
    return order


def grouped_order(table: RunTable, made: int, keys: Iterable[IntArray]) -> IntArray:
    """The first `made` runs stay. The others go by block, by whole plot, and then by the keys, of
    which the last counts most."""
    groups = [group for group in (table.whole_plots, table.blocks) if group is not None]
    rest = np.lexsort([key[made:] for key in (*keys, *groups)])
    return np.append(np.arange(made), made + rest)


def _as_they_come(groups: IntArray) -> IntArray:
    _, first, codes = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[codes]


def partition(groups: IntArray | None) -> bytes:
    """The same for any numbering of the same groups. One group is as good as none."""
    return b"" if groups is None or not np.ptp(groups) else _as_they_come(groups).tobytes()


def reordered(table: RunTable, order: IntArray) -> RunTable:
    """Whole plots are numbered anew, as they come."""
    runs, factors, blocks, plots = table
    if plots is not None:
        plots = _as_they_come(plots[order])
    return RunTable(runs[order], factors, None if blocks is None else blocks[order], plots)


def repeated(table: RunTable, copies: list[IntArray]) -> RunTable:
    """Tables like this one, with these runs. Each has blocks and whole plots of its own."""

    def numbered_on(groups: IntArray | None) -> IntArray | None:
        if groups is None:
            return None
        return np.concatenate([groups + k * (groups.max() + 1) for k in range(len(copies))])

    return RunTable(np.vstack(copies), table.factors, *map(numbered_on, table[2:]))


def folded(table: RunTable, factors: Iterable[int]) -> RunTable:
    mirror = table.runs.copy()
    for j in factors:
        ranks = np.array(table.factors.ranks(j))
        mirror[:, j] = np.argsort(ranks)[::-1][ranks[mirror[:, j]]]
    if table.blocks is None:
        table = table._replace(blocks=np.zeros(len(mirror), np.int64))
    return repeated(table, [table.runs, mirror])


def steady_factors(table: RunTable) -> list[int]:
    """Those that change only from one whole plot to the next."""
    if table.whole_plots is None:
        return []
    _, first, plots = np.unique(table.whole_plots, return_index=True, return_inverse=True)
    return [j for j, column in enumerate(table.runs.T) if (column == column[first][plots]).all()]
