from collections.abc import Sequence
from typing import ClassVar

from ._arguments import IntArray
from ._control import Control

class Form:
    strata: ClassVar[Form]
    margins: ClassVar[Form]
    cyclotomic: ClassVar[Form]
    unreduced: ClassVar[Form]
    mixed: ClassVar[Form]

class Method:
    all: ClassVar[Method]
    completion: ClassVar[Method]
    descent: ClassVar[Method]
    sweep: ClassVar[Method]

def best_kernels() -> str: ...
def list_terms(
    levels: Sequence[int], supports: Sequence[Sequence[int]], extra: IntArray, /
) -> IntArray: ...
def condition_matrix(
    levels: Sequence[int], terms: IntArray, form: Form, homogeneous: bool, /
) -> IntArray: ...
def agreement_counts(
    runs: IntArray, weights: Sequence[int], control: Control, /
) -> dict[int, int]: ...
def is_coset(runs: IntArray, levels: Sequence[int], /) -> bool: ...
def hilbert(
    equations: IntArray,
    upper: IntArray,
    counted: int,
    max_degree: int,
    partitions: tuple[IntArray, list[int]] | None,
    method: Method,
    worker: str | None,
    control: Control,
    /,
) -> tuple[IntArray, list[int], bool]: ...
def markov(equations: IntArray, worker: str, control: Control, /) -> IntArray: ...
def feasible_moves(counts: IntArray, moves: IntArray, upper: IntArray, /) -> IntArray: ...
def walk_into(
    states: IntArray,
    start: IntArray,
    moves: IntArray,
    upper: IntArray,
    metropolis: bool,
    thin: int,
    seed: int,
    control: Control,
    /,
) -> int: ...
