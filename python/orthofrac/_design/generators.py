"""Regular fractions by their generators, such as E=ABC and F=-BCD.

A two-level factor counts as -1 at its low level and +1 at its high one. With p levels, for an odd
prime p, the codes add up modulo p: D=AB^2+1 means D = A + 2B + 1.
"""

import itertools
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.arguments import IntArray, items, point_count
from .._base.numbers import prime_factors
from .._errors import TooLargeError
from .._problem.factors import Factors, default_names
from .margins import copies_of

LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"
_MOST_WORDS = 2**16


class Generator(NamedTuple):
    """The factor's value is the sum of the multiples of the others, and a constant."""

    factor: int
    multiples: dict[int, int]
    constant: int


def _values(factors: Factors, j: int) -> IntArray:
    """For each code, its value modulo the level count. The map is its own inverse."""
    return (
        1 - np.array(factors.ranks(j)) if factors.levels[j] == 2 else np.arange(factors.levels[j])
    )


def symbols_of(factors: Factors) -> tuple[str, ...]:
    """The names, unless they are the default or could not be read back."""
    count = len(factors.names)
    readable = all(re.fullmatch(r"[^\s,;:=^+*\-]+", name) for name in factors.names)
    if readable and factors.names != default_names(count):
        return factors.names
    return tuple(LETTERS[:count]) if count <= len(LETTERS) else default_names(count)


def generators_of(runs: IntArray, factors: Factors) -> list[Generator] | None:
    """None unless the runs are copies of a regular fraction whose generators have prime levels."""
    copies = copies_of(runs)
    if np.ptp(copies) or math.prod(factors.levels) % len(copies):
        return None
    points = runs if copies[0] == 1 else np.unique(runs, axis=0)
    if not _core.is_coset(points, factors.levels):
        return None
    generators = []
    for p in {n for n in factors.levels if prime_factors(n) == [n]}:
        group = [j for j, n in enumerate(factors.levels) if n == p]
        table = np.column_stack(
            [np.ones(len(points), np.int64), *(_values(factors, j)[points[:, j]] for j in group)]
        )
        table[1:] = (table[1:] - table[0]) % p  # from here on, Gauss-Jordan elimination
        base: list[int] = []
        for c, j in enumerate(group, 1):
            row = len(base) + 1
            if not len(below := np.flatnonzero(table[row:, c])):
                multiples = {k: a for k, a in zip(base, table[1:, c].tolist(), strict=False) if a}
                generators.append(Generator(j, multiples, int(table[0, c])))
                continue
            table[[row, row + below[0]]] = table[[row + below[0], row]]
            pivot = table[row] * pow(int(table[row, c]), -1, p) % p
            table = (table - table[:, c, None] * pivot) % p
            table[row] = pivot
            base.append(j)
    generated = math.prod(factors.levels[g.factor] for g in generators)
    if generated * len(points) != math.prod(factors.levels) or not all(
        g.multiples for g in generators
    ):
        return None
    return sorted(generators, key=lambda generator: generator.factor)


def _word(
    multiples: dict[int, int], constant: int, factors: Factors, symbols: tuple[str, ...]
) -> str:
    joint = "" if max(map(len, symbols)) == 1 else ":"
    word = joint.join(symbols[j] + f"^{a}" * (a > 1) for j, a in sorted(multiples.items()))
    if factors.levels[min(multiples)] == 2:
        return "-" * constant + word
    return word + f"+{constant}" * bool(constant)


def spelt_generators(generators: list[Generator], factors: Factors) -> str:
    symbols = symbols_of(factors)
    return " ".join(
        f"{symbols[j]}={_word(multiples, constant, factors, symbols)}"
        for j, multiples, constant in generators
    )


def defining_relation(generators: list[Generator], factors: Factors) -> str:
    """Every word, the shortest first; of a word and its powers, only one."""
    symbols, words = symbols_of(factors), []
    if math.prod(factors.levels[g.factor] for g in generators) > _MOST_WORDS:
        raise TooLargeError(
            f"the defining relation has more than the limit of {_MOST_WORDS:,} words"
        )
    for p in {factors.levels[g.factor] for g in generators}:
        own = [g for g in generators if factors.levels[g.factor] == p]
        rows = np.zeros((len(own), len(symbols) + 1), np.int64)
        for row, (j, multiples, constant) in zip(rows, own, strict=True):
            row[[*multiples, j, -1]] = *multiples.values(), p - 1, constant
        for *word, constant in (
            np.array(list(itertools.product(range(p), repeat=len(own))))[1:] @ rows % p
        ).tolist():
            powers = {j: a for j, a in enumerate(word) if a}
            if powers[min(powers)] == 1:
                words.append((len(powers), list(powers), _word(powers, constant, factors, symbols)))
    return " = ".join(["I", *(word for _, _, word in sorted(words))])


def _position(symbol: str, factors: Factors, text: str) -> int:
    for known in (factors.names, symbols_of(factors), LETTERS[: len(factors.names)]):
        if symbol in tuple(known):
            return known.index(symbol)
    raise ValueError(
        f"the generator {text} names the unknown factor {symbol!r}; the factors are "
        f"{', '.join(factors.names)}, or by position the letters from A on, without I"
    )


def _parsed(text: str, factors: Factors) -> Generator:
    if not (found := re.fullmatch(r"([^=]+)=([+\-−]?)([^=]+?)(?:\+([0-9]{1,9}))?", text)):
        raise ValueError(f"a generator must read like E=ABC or F=-BCD, and {text!r} does not")
    j, word = _position(found[1], factors, text), found[3]
    by_name = re.search("[:*]", word) or re.sub(r"\^[0-9]*$", "", word) in factors.names
    if not (by_name or any(map(str.isdecimal, factors.names))):
        word = re.sub(r"(?<=[^0-9^])(?=[0-9])", "^", word)  # AB2 is AB^2
    p, multiples = factors.levels[j], {}
    for part in re.split("[:*]", word) if by_name else re.findall(r".(?:\^[0-9]*)?", word):
        symbol, raised, power = part.partition("^")
        k = _position(symbol, factors, text)
        if k == j or k in multiples or (raised and not (power.isdecimal() and 0 < int(power) < p)):
            raise ValueError(
                f"the generator {text} must have each factor once, with a power below {p}"
            )
        multiples[k] = int(power or 1)
    if prime_factors(p) != [p] or any(factors.levels[k] != p for k in multiples):
        raise ValueError(
            f"the factors of the generator {text} must have one prime number of levels"
        )
    negative = found[2] in ("-", "−")
    if negative and p > 2:
        raise ValueError(f"the generator {text} has a sign, which needs two levels; add +1 instead")
    return Generator(j, multiples, (negative + int(found[4] or 0)) % p)


def runs_from(generators: str | Iterable[str], factors: Factors) -> IntArray:
    """In standard order: the first base factor changes fastest, from its low level."""
    texts = [generators] if isinstance(generators, str) else items("generators", generators, "text")
    if not all(isinstance(text, str) for text in texts):
        raise TypeError(f'generators must be text such as "E=ABC F=-BCD", not {generators!r}')
    words = re.findall(r"[^\s,;]+", re.sub(r"\s*=\s*", "=", " ".join(texts)))
    waiting = [_parsed(word, factors) for word in words]
    base = sorted(set(range(len(factors.levels))) - {g.factor for g in waiting})
    if len(base) + len(waiting) > len(factors.levels):
        raise ValueError("generators gives one factor twice")
    shape = [factors.levels[j] for j in base]
    runs = np.zeros((point_count(shape, "give more generators"), len(factors.levels)), np.int64)
    for k, j in enumerate(base):
        places = np.arange(len(runs)) // math.prod(shape[:k]) % shape[k]
        runs[:, j] = np.argsort(factors.ranks(j))[places]
    while waiting:
        unknown = {g.factor for g in waiting}
        if (ready := next((g for g in waiting if unknown.isdisjoint(g.multiples)), None)) is None:
            raise ValueError("generators define their factors by one another, in a circle")
        waiting.remove(ready)
        j, multiples, constant = ready
        total = sum(a * _values(factors, k)[runs[:, k]] for k, a in multiples.items()) + constant
        runs[:, j] = _values(factors, j)[total % factors.levels[j]]
        if not np.ptp(runs[:, j]):
            raise ValueError(f"generators leave {factors.names[j]} at one level")
    return runs
