"""Breaks each engine on purpose, and shows that the tests of that engine fail.

    python tests/support/mutants.py [WORD]

It needs the editable install, as it changes one line of a source at a time, and puts it back.
With WORD it tries only the mutants that have it in their names.
"""

import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]


class Mutant(NamedTuple):
    name: str
    source: str
    right: str
    wrong: str
    selections: list[str]
    """Arguments of pytest. Each must fail."""


def hilbert(*strategies):
    return [f"tests/bases/test_strategies.py -k '{name}'" for name in strategies]


def growth(test):
    return [f"tests/bases/test_markov_orbits.py -k '{test}'"]


def markov(test):
    return [f"tests/bases/test_markov.py -k '{test}'"]


def find(test):
    return [f"tests/find/test_searches.py -k '{test}'"]


def codes(test):
    return [f"tests/find/test_codes.py -k '{test}'"]


DESCENT, DEEP = "descent and not deep and not early", "deep_descent and not early"
EARLY, DEEP_EARLY = "descent_early and not deep", "deep_descent_early"
CLASSES = "tests/fibers/test_enumerate.py -k level_sets_and_the_general"
LISTS = "tests/fibers/test_enumerate.py -k "
COUNT, SAMPLE = "tests/fibers/test_count.py -k ", "tests/fibers/test_sample.py -k "
PROPERTIES = "tests/package/test_properties.py -k "
SYMMETRY = "tests/core/test_symmetry_breaking.py -k "

# fmt: off
MUTANTS = [
    Mutant("completion: skips pairs", "cpp/hilbert/lift.cpp",
           "sides_[1].members.size() : sides_[0].before", "sides_[1].before : sides_[0].before",
           hilbert("completion")),
    Mutant("sweep: keeps doubles", "cpp/hilbert/sweep.cpp",
           "kept_[expanded_]) > degree_) return", "kept_[expanded_]) >= degree_) return",
           hilbert("sweep")),
    Mutant("sweep: takes odd cycles for unimodular", "cpp/hilbert/unimodular.cpp",
           "false;\n  drop_followers", "true;\n  drop_followers",
           ["tests/bases/test_hilbert.py -k ends_early"]),
    Mutant("sweep: takes all small entries for unimodular", "cpp/hilbert/unimodular.cpp",
           "return passes_heller_tompkins(equations);", "return true;",
           ["tests/bases/test_hilbert.py -k ends_early"]),
    Mutant("descent: propagates too much", "cpp/hilbert/cell_tree.cpp",
           "if ((open & (open - 1)) == 0) low |= open;", "if (size_of(open) <= 2) low |= open;",
           hilbert(DESCENT, DEEP, EARLY, DEEP_EARLY)),
    Mutant("deep descent: keeps reducible points", "cpp/hilbert/cone_programs.cpp",
           "2 * steps * cone_.degree_step <= runs", "3 * steps * cone_.degree_step <= runs",
           hilbert(DEEP_EARLY)),
    Mutant("deep descent: pins too soon in a cell", "cpp/hilbert/cell_search.cpp",
           "if (clause.excess == 1) units", "if (size_of(clause.open) == 1) units",
           hilbert(DEEP, DEEP_EARLY)),
    Mutant("Markov lifting: drops pairs", "cpp/markov/binomials.hpp",
           "if (found < end || !wanted) continue;", "if (position % 2 || !wanted) continue;",
           markov("a_lifting_connects and native") + markov("random_matrices")),
    Mutant("Markov lifting: resumes past unpaired moves", "cpp/markov/buchberger.cpp",
           "size_t paired = completion.paired;", "size_t paired = completion.taken;",
           ["tests/jobs/test_checkpoint.py -k 'resumed_moves and lifting'"]),
    Mutant("Markov growth: bars an image too early", "cpp/markov/growth.cpp",
           "if (counts_[image(step.literal)] <", "if (level > 3 && counts_[image(step.literal)] <",
           growth("entries_above") + growth("gives_the_degrees")),
    Mutant("Markov growth: loses a child of a combination", "cpp/markov/growth.cpp",
           "if (row[p] == 0 || !has_literal", "if (p % 2 || row[p] == 0 || !has_literal",
           growth("gives_the_degrees")),
    Mutant("Markov growth: turns a side from too late a start", "cpp/markov/closure_index.cpp",
           "std::min(start, place)", "std::min(start, place + 1)",
           growth("gives_the_degrees")),
    Mutant("Markov growth: takes a later copy for an earlier", "cpp/markov/closure_index.cpp",
           "copy < child.count;", "copy < 0;", growth("copies_of_a_point")),
    Mutant("Markov growth: ends while nodes are cut", "cpp/markov/growth_passes.cpp",
           "if (cuts_ == 0 ||", "if (cuts_ < 8 ||",
           growth("gives_the_degrees")),
    Mutant("walk by orbits: no correction", "cpp/fiber/orbit_moves.cpp",
           "odds * static_cast<double>(kSteps)", "static_cast<double>(kSteps)",
           growth("is_uniform")),
    Mutant("Markov listing: joins what a move does not", "cpp/markov/spanning.cpp",
           "components.join(i, image);", "components.join(to, image);",
           markov("a_listed_fiber")),
    Mutant("level sets: lose a set", "cpp/classes/level_sets.cpp",
           "sets.shrink_to_fit();", "if (!sets.empty()) sets.pop_back();",
           [CLASSES]),
    Mutant("general search for classes: allows too few copies", "cpp/classes/extension.cpp",
           "copies[i], most_copies)", "copies[i], (most_copies / 4) + 1)",
           [CLASSES, PROPERTIES + "lists_counts"]),
    Mutant("annealing: climbs", "cpp/find/anneal.cpp",
           "= allowed - (field_[to_k][k] - field_[own][k]);", "= 1 << 28;",
           find("tight_array and annealing") + find("lowers and annealing")),
    Mutant("greedy search: prunes what would fit", "cpp/find/greedy.cpp",
           "sets->size() >= wanted)", "sets->size() >= 1000 * wanted)",
           find("tight_array and greedy")),
    Mutant("branch and bound: prunes the best", "cpp/find/exhaustive.cpp",
           "words.back() + objective", "(2 * words.back()) + 1 + most / 2 + objective",
           find("lowers and exhaustive")),
    Mutant("integer program: forbids repeats", "python/orthofrac/_find/methods/integer_program.py",
           "problem._upper(), runs)", "problem._upper(), 1)",
           find("brute_force and integer_program")),
    Mutant("constructions: a wrong column", "python/orthofrac/_find/methods/constructions.py",
           "np.negative(levels), kind=\"stable\"))", "np.negative(levels), kind=\"stable\")) // 2",
           find("tight_array and constructions")),
    Mutant("word counts: a quotient in the wrong order", "cpp/find/word_counts.cpp",
           "sign > 0 ? longest - turn : turn + 1", "longest - turn",
           codes("mixed_codes") + codes("over_z4")),
    Mutant("exchange of columns: adds the worst", "cpp/find/code_search.cpp",
           "= counts_.gain(kind, choice, length)", "= -counts_.gain(kind, choice, length)",
           codes("exchange_of_columns")),
    Mutant("selection: keeps the last choice", "cpp/find/selection.cpp",
           "if (lowest < least) {", "if (lowest != least) {",
           codes("selection")),
    Mutant("cliques: a colour too many", "cpp/find/clique.cpp",
           "colour < size;", "colour <= size;",
           codes("cliques")),
    Mutant("orbits: every sum cancels", "cpp/find/tuple_orbits.cpp",
           "cells == 1 && variants.size() == 1;", "cells == 1;",
           codes("test_the_search_under_a_group and not kernels")),
    Mutant("stacking: the dearest order", "cpp/find/stacking.cpp",
           "costs[column[i]][column[k]] +=", "costs[column[i]][column[k]] -=",
           ["tests/find/test_best_known.py -k stacked_parts"]),
    Mutant("exchange: a wrong update", "cpp/find/information.cpp",
           "(1 + mixed)) - (square * rest)", "(1 + mixed)) + (square * rest)",
           ["tests/find/test_nearly.py -k against_fedorovs"]),
    Mutant("exchange: whole plots cost nothing", "cpp/find/information.cpp",
           "share_(ratio / (1", "share_(0 * ratio / (1",
           ["tests/find/test_optimal.py -k updates_nothing"]),
    Mutant("side by side: climbs", "cpp/find/shuffle.cpp",
           "rise += price(j, a, b);", "rise -= price(j, a, b);",
           ["tests/find/test_supersaturated.py -k side_by_side_alone"]),
    Mutant("subspaces: ignore the sets", "cpp/find/subspaces.cpp",
           "vector : span) taken_[vector] = 1;", "vector : span) taken_[vector] |= 0;",
           find("greedy_subspaces")),
    Mutant("blocks: no exchange of runs", "cpp/find/regroup.cpp",
           "if (i == k) continue;", "if (i != k) continue;",
           ["tests/find/test_layouts.py -k 'alone and swaps'"]),
    Mutant("slices: every use counts once", "cpp/slices/stage_worker.cpp",
           "static_cast<Uint128>(slices) * images", "static_cast<Uint128>(slices)",
           [COUNT + "known_counts", COUNT + "against_the_classes", COUNT + "saved_and_lent"]),
    Mutant("slices: no bound on replicates", "cpp/slices/slice_space.cpp",
           "room[0] = kind.upper[j];", "room[0] = kind.upper[j] + 1;",
           [COUNT + "against_brute_force"]),
    Mutant("draws from slices: only the leading uses", "cpp/sample/slice_draws.cpp",
           "symmetries[draw.random.below(symmetries.rows())]", "symmetries[0]",
           [SAMPLE + "through_several_slices"]),
    Mutant("switches: a group always rises", "cpp/sample/switches.cpp",
           "> 1 ? random.below(2) : at[1]", "> 1 ? std::min(at[1], 1U) : at[1]",
           [SAMPLE + "switches_alone"]),
    Mutant("excursions: arrays weigh the same", "cpp/sample/excursion.cpp",
           "(odds == 1 ? 0 : std::log(odds))", "0",
           [SAMPLE + "excursions_alone"]),
    Mutant("Latin squares: stays in its class", "cpp/sample/latin_square.cpp",
           "(2 * symbol_.rows()) + random.below(2)", "0",
           [SAMPLE + "for_latin_squares", SAMPLE + "exact_law"]),
    Mutant("lattice: too small a ball", "cpp/fiber/box_lattice.cpp",
           "ball_ + kBoundSlack - squared", "0.9 * ball_ - squared",
           [LISTS + "the_lattice_and_the_general", LISTS + "the_lattice_on_random"]),
    Mutant("lattice: keeps the images of an extension", "cpp/classes/class_search.cpp",
           "consider((*solutions)[i], &children)", "consider((*solutions)[i], nullptr)",
           [LISTS + "each_class_once"]),
    Mutant("lattice: a pivot's sign is lost", "cpp/lattice/unit_pivots.cpp",
           "-int64_t{table_[e][j]} * table_[e][variable]", "-int64_t{table_[e][j]}",
           [LISTS + "the_lattice_and_the_general", LISTS + "strength_four"]),
    Mutant("BigInt: drops a carry", "cpp/base/big_int.cpp",
           "product[i + b.size()] = static_cast<uint32_t>(carry);", "",
           ["tests/core/test_big_int.py"]),
    Mutant("simplex: raises by one", "cpp/lattice/simplex.cpp",
           "(rise * denominator_)", "denominator_",
           ["tests/core/test_simplex.py"]),
    Mutant("primal: every pyramid has height 1", "cpp/cone/faces.cpp",
           "rays_[ray], d) == 1;", "rays_[ray], d) >= 1;",
           ["tests/bases/test_primal.py -k polytopes"]),
    Mutant("primal: a division loses a part", "cpp/hilbert/primal.cpp",
           "if (point[i] == 0) continue;", "if (i == 0 || point[i] == 0) continue;",
           ["tests/bases/test_primal.py -k divided"]),
    Mutant("series: a tie between corners goes the wrong way", "cpp/cone/corners.cpp",
           "return lead(j) > 0;", "return lead(j) < 0;",
           ["tests/fibers/test_series.py -k known"]),
    Mutant("open lifting: skips pairs", "cpp/markov/open_basis.cpp",
           "{ wait(move); });", "{ if (paired_ < 9) wait(move); });",
           ["tests/bases/test_knapsacks.py -k against"]),
    Mutant("leader: takes an open entry for a tie", "cpp/symmetry/leader.cpp",
           "return lower_[point] == value;", "return upper_[point] == value;",
           [SYMMETRY + "leader"]),
    Mutant("branch and bound: skips a value", "cpp/find/integer_program.cpp",
           "boxes.back().upper()[j] = below;", "boxes.back().upper()[j] = std::max(below - 1, 0);",
           ["tests/core/test_integer_program.py -k random"]),
    Mutant("kernels: a sum in another order", "cpp/base/kernels_scalar.cpp",
           "sizes[l] += sizes[l + half];", "sizes[l] += sizes[(2 * half) - 1 - l];",
           ["tests/core/test_kernels.py"]),
    Mutant("F test: the tail gains a term too soon", "python/orthofrac/_design/f_test.py",
           "gains.cumsum() - gains", "gains.cumsum()",
           ["tests/design/test_power.py -k scipy"]),
]
# fmt: on


def is_caught(selection):
    command = [sys.executable, "-m", "pytest", "-xq", *shlex.split(selection)]
    status = subprocess.run(command, cwd=ROOT, capture_output=True).returncode
    return status == pytest.ExitCode.TESTS_FAILED or status < 0


def main(word=""):
    missed = 0
    for mutant in (m for m in MUTANTS if word in m.name):
        path = ROOT / mutant.source
        text = path.read_text("utf-8")
        try:
            path.write_text(text.replace(mutant.right, mutant.wrong), "utf-8")
            subprocess.run([sys.executable, "-c", "import orthofrac._core"], check=True)
            escapes = [selection for selection in mutant.selections if not is_caught(selection)]
        finally:
            path.write_text(text, "utf-8")
        print(f"{mutant.name}: {f'MISSED by {escapes}' if escapes else 'caught'}", flush=True)
        missed += bool(escapes)
    return missed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
