from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ._base.arguments import IntArray
from ._base.control import Control

class Form:
    strata: ClassVar[Form]
    margins: ClassVar[Form]
    cyclotomic: ClassVar[Form]
    unreduced: ClassVar[Form]
    mixed: ClassVar[Form]

class Entrant:
    completion: ClassVar[Entrant]
    sweep: ClassVar[Entrant]
    descent: ClassVar[Entrant]
    deep_descent: ClassVar[Entrant]
    primal: ClassVar[Entrant]

class Lineup:
    def __init__(self, only: Entrant | None, enough_known: int) -> None: ...

class System:
    def __init__(
        self,
        equations: IntArray,
        upper: IntArray,
        counted: int,
        max_degree: int,
        lattice: IntArray | None = None,
    ) -> None: ...

class Partitions:
    def __init__(self, classes: IntArray, kinds: Sequence[int]) -> None: ...

class Job:
    def finished(self) -> bool: ...
    def advance(self, seconds: float, control: Control) -> BaseException | None: ...
    def take_results(self) -> list[NDArray[Any]]: ...
    def save(self) -> bytes: ...
    def load(self, state: bytes, control: Control) -> None: ...
    def lend(self, number: int, ways: int, most: int, control: Control) -> bytes | None: ...
    def work_on(self, batch: bytes, seconds: float, control: Control) -> bytes: ...
    def take_back(self, number: int, outcome: bytes, control: Control) -> None: ...
    def abandon(self, number: int) -> bool: ...

class Race(Job):
    def __init__(self, system: System, structure: Partitions | None, lineup: Lineup) -> None: ...
    def solve(self, control: Control) -> tuple[IntArray, list[int], bool]: ...
    def prepare(self, control: Control) -> None: ...
    def winner(self) -> Entrant | None: ...
    def conclude(
        self, found: IntArray, complete: bool, control: Control
    ) -> tuple[IntArray, list[int], bool]: ...

class ClassJob(Job):
    def __init__(
        self,
        request: Request,
        first_reported: int,
        level_sets: bool,
        listing: bool,
        control: Control,
    ) -> None: ...
    def by_level_sets(self) -> int: ...
    def by_lattice(self) -> int: ...
    def count(self) -> int: ...

class Slicing:
    def __init__(
        self,
        structure: Structure,
        tuples: Sequence[Sequence[int]],
        totals: IntArray,
        own: IntArray,
        kinds: Sequence[tuple[IntArray, IntArray, IntArray]],
        kind_of_level: Sequence[int],
        runs: int,
    ) -> None: ...

class Series(Job):
    def __init__(self, equations: IntArray, control: Control, size: int | None = None) -> None: ...
    def step(self) -> int: ...
    def poles(self) -> dict[int, int]: ...
    def counts(self) -> list[int]: ...

class CountEntrant:
    classes: ClassVar[CountEntrant]
    slices: ClassVar[CountEntrant]
    series: ClassVar[CountEntrant]

class CountRace(Job):
    def __init__(
        self,
        request: Request,
        level_sets: bool,
        classes: bool,
        slicing: Slicing | None,
        listed: bool,
        equations: IntArray | None,
    ) -> None: ...
    def winner(self) -> CountEntrant | None: ...
    def count(self) -> int: ...

class SliceCount(Job):
    def count(self) -> int: ...
    def sample(
        self, draws: IntArray, points: IntArray, budget: int, seed: int, control: Control
    ) -> Sampled: ...

def slice_count(slicing: Slicing, listed: bool, control: Control) -> SliceCount | None: ...
def source_digest() -> str: ...
def sorted_records(
    arrays: list[NDArray[np.uint8]], width: int, control: Control
) -> NDArray[np.uint8]: ...

class Structure:
    def __init__(self, levels: Sequence[int], marks: Sequence[int], edges: IntArray) -> None: ...

class Request:
    def __init__(
        self,
        structure: Structure,
        runs: int,
        strength: int,
        projections: Sequence[Sequence[int]],
        terms: IntArray,
        forbidden: Sequence[Sequence[tuple[int, int]]],
        max_replicates: int,
        columns: Sequence[int],
    ) -> None: ...

class FiberStream:
    def __init__(
        self,
        equations: IntArray,
        targets: IntArray,
        upper: IntArray,
        runs: int,
        control: Control,
    ) -> None: ...
    def next(self, count: int, control: Control) -> IntArray: ...

def canonical(
    structure: Structure, columns: Sequence[int], runs: IntArray, control: Control
) -> tuple[IntArray, int]: ...
def omars_classes(
    structures: Sequence[Structure], runs: int, control: Control
) -> list[tuple[IntArray, int]]: ...
def tight_classes(request: Request, control: Control) -> list[tuple[IntArray, int]]: ...
def list_designs(request: Request, points: int, control: Control) -> tuple[IntArray, bool]: ...
def best_kernels() -> str: ...
def list_terms(
    levels: Sequence[int], supports: Sequence[Sequence[int]], extra: IntArray
) -> IntArray: ...
def condition_matrix(
    levels: Sequence[int], terms: IntArray, form: Form, homogeneous: bool
) -> IntArray: ...
def agreement_counts(
    runs: IntArray, weights: Sequence[int], control: Control
) -> dict[int, int]: ...
def is_coset(runs: IntArray, levels: Sequence[int]) -> bool: ...
def hilbert_by_4ti2(
    system: System, structure: Partitions | None, worker: str, control: Control
) -> tuple[IntArray, list[int], bool]: ...

class Shadow:
    def __init__(
        self, rows: IntArray, generate: bool, kept: list[int], control: Control
    ) -> None: ...
    def basis(self) -> IntArray: ...
    def short_basis(self, control: Control) -> IntArray: ...
    def hidden(self) -> IntArray: ...
    def lifted(self, vectors: IntArray, control: Control) -> IntArray: ...
    def conditions(self, control: Control) -> tuple[IntArray, IntArray]: ...

class MarkovEntrant:
    growth: ClassVar[MarkovEntrant]
    lifting: ClassVar[MarkovEntrant]

class Group:
    def __init__(self, system: System, structure: Partitions, control: Control) -> None: ...
    def in_copies(self, n: int, copies: int) -> Group: ...

class MoveSystem:
    def __init__(
        self, rows: IntArray, generate: bool, targets: Sequence[int], max_degree: int, most: int
    ) -> None: ...

class MarkovSum(Job):
    def __init__(self, system: MoveSystem, degree: int | None, control: Control) -> None: ...
    def moves(self, control: Control) -> IntArray: ...

class MarkovRace(Job):
    def __init__(
        self, system: MoveSystem, group: Group | None, only: MarkovEntrant | None, control: Control
    ) -> None: ...
    def end_at(self, degree: int) -> None: ...
    def moves(self, control: Control) -> IntArray: ...
    def orbits(self, control: Control) -> tuple[IntArray, list[int]]: ...
    def winner(self) -> MarkovEntrant | None: ...

def markov_by_4ti2(equations: IntArray, worker: str, control: Control) -> IntArray: ...
def usable_moves(
    moves: IntArray, equations: IntArray, targets: Sequence[int], most: int, control: Control
) -> IntArray: ...
def graver_basis(basis: IntArray, symmetric_from: int, control: Control) -> IntArray: ...
def circuits(
    basis: IntArray, columns: int, rays: bool, symmetric_from: int, control: Control
) -> IntArray: ...
def cone_rays(basis: IntArray, control: Control) -> IntArray: ...
def orbit_leaders(rows: IntArray, group: Group, control: Control) -> list[int]: ...
def table_chains(
    moves: IntArray,
    starts: IntArray,
    upper: IntArray,
    hypergeometric: bool,
    draws: int,
    thin: int,
    seed: int,
    control: Control,
) -> IntArray: ...
def connecting_moves(designs: IntArray, control: Control) -> IntArray: ...
def feasible_moves(
    counts: IntArray,
    rows: IntArray,
    upper: IntArray,
    exchange: int | None,
    group: Group | None,
    control: Control,
) -> IntArray: ...
def walk_into(
    states: IntArray,
    start: IntArray,
    rows: IntArray,
    upper: IntArray,
    exchange: int | None,
    group: Group | None,
    metropolis: bool,
    thin: int,
    seed: int,
    control: Control,
) -> int: ...

class Sampled:
    done: ClassVar[Sampled]
    no_design: ClassVar[Sampled]
    over_budget: ClassVar[Sampled]
    out_of_reach: ClassVar[Sampled]

def sample_exactly(
    draws: IntArray, request: Request, tight: bool, budget: int, seed: int, control: Control
) -> Sampled: ...
def sample_by_chain(
    draws: IntArray,
    request: Request,
    start: IntArray,
    seed: int,
    thin: int,
    moves: frozenset[str],
    only_if_sure: bool,
    control: Control,
) -> tuple[bool, bool, bool]: ...
def random_design(request: Request, effort: int, seed: int, control: Control) -> IntArray: ...

class ColumnKind:
    def __init__(
        self, choices: IntArray, lengths: Sequence[int], weights: Sequence[float]
    ) -> None: ...

def search_code(
    radices: Sequence[int],
    kinds: Sequence[ColumnKind],
    wanted: Sequence[int],
    longest: int,
    enough: int,
    start: Sequence[Sequence[int]],
    steps: int,
    seed: int,
    control: Control,
) -> tuple[list[list[int]], list[float]]: ...
def select_items(
    shares: IntArray,
    sizes: Sequence[float],
    energy: Sequence[float],
    kinds: Sequence[int],
    chosen: Sequence[int],
    steps: int,
    seed: int,
    control: Control,
) -> list[int]: ...
def find_clique(
    adjacent: NDArray[np.bool_], size: int, nodes: int, control: Control
) -> list[int]: ...

class OrbitSearch:
    def __init__(
        self,
        levels: Sequence[int],
        images: IntArray,
        slots: bool,
        stabilisers: Sequence[Sequence[int]],
        strength: int,
        seed: int,
    ) -> None: ...
    def advance(self, steps: int, control: Control) -> int: ...
    def base(self) -> IntArray: ...
    def cost(self) -> int: ...

class Landscape:
    def __init__(
        self,
        levels: Sequence[int],
        weights: Sequence[int],
        imbalance: IntArray,
        aberration: Sequence[float],
        balanced: int,
        runs: int,
        fixed: IntArray,
        forbidden: Sequence[Sequence[tuple[int, int]]],
    ) -> None: ...

class Annealing:
    def __init__(
        self,
        actions: Sequence[IntArray],
        start: IntArray,
        greed: float,
        hot: float,
        cold: float,
        work: int,
        seed: int,
    ) -> None: ...

class DesignSpace:
    def __init__(
        self,
        levels: Sequence[int],
        fixed: IntArray,
        treatments: int,
        forbidden: Sequence[Sequence[tuple[int, int]]],
        max_replicates: int,
        hard: Sequence[int],
        plot_size: int,
    ) -> None: ...

class Aim:
    def __init__(
        self,
        factors: int,
        columns: Sequence[Sequence[tuple[int, Sequence[float]]]],
        variance_ratio: float,
        weights: NDArray[np.float64],
        log_determinant: float,
        margins: Sequence[Sequence[int]],
        costs: Sequence[float],
        priorities: Sequence[float],
    ) -> None: ...

class Exchange:
    def __init__(
        self, start: IntArray, hot: float, cold: float, sweeps: int, seed: int
    ) -> None: ...

class Shuffle:
    def __init__(
        self,
        start: IntArray,
        arrays: Sequence[int],
        peak: float,
        hot: float,
        cold: float,
        work: int,
        seed: int,
    ) -> None: ...

def exchange(
    space: DesignSpace, aim: Aim, exchanges: Sequence[Exchange], control: Control
) -> list[tuple[float, IntArray]]: ...
def shuffle_arrays(
    levels: Sequence[int], shuffles: Sequence[Shuffle], control: Control
) -> list[IntArray]: ...
def regroup(
    levels: Sequence[int],
    runs: IntArray,
    interactions: Sequence[Sequence[int]],
    units: IntArray,
    kinds: IntArray,
    groups: IntArray,
    word_work: int,
    swap_work: int,
    seed: int,
    control: Control,
) -> tuple[list[int], list[int]]: ...
def cancel_words(
    landscape: Landscape,
    stack: IntArray,
    ends: Sequence[int],
    work: int,
    seed: int,
    control: Control,
) -> IntArray: ...
def linear_design(
    prime: int,
    runs: int,
    levels: Sequence[int],
    balanced: Sequence[Sequence[int]],
    counted: int,
    pool: Sequence[int],
    products: IntArray,
    attempts: int,
    seed: int,
    control: Control,
) -> IntArray: ...
def anneal(
    landscape: Landscape, annealings: Sequence[Annealing], control: Control
) -> list[tuple[float, int, IntArray]]: ...
def greedy_array(request: Request, work: int, seed: int, control: Control) -> IntArray: ...
def search_classes(
    request: Request,
    counted: Sequence[int],
    pattern: Sequence[int],
    length: int,
    still_to_come: Sequence[int],
    budget: int,
    control: Control,
) -> tuple[IntArray, bool]: ...
def solve_in_integers(
    equations: IntArray,
    targets: Sequence[int],
    lower: Sequence[int],
    upper: Sequence[int],
    work: int,
    seed: int,
    control: Control,
) -> tuple[list[int] | None, bool]: ...
def blocking_weights(
    equations: IntArray, targets: Sequence[int], work: int, control: Control
) -> list[float] | None: ...
def widest_solution(equations: IntArray, control: Control) -> list[int]: ...
def margin_squares(
    runs: IntArray, levels: Sequence[int], longest: int, control: Control
) -> list[int]: ...
def worst_confounding(
    runs: IntArray, levels: Sequence[int], length: int, control: Control
) -> float: ...
