"""Every step of `find` obeys one deadline, and the reason for stopping is kept."""

import itertools
import pickle
from types import SimpleNamespace

import pytest

import orthofrac as of
from methods import search_by
from orthofrac import _core
from orthofrac._base import control, memory
from orthofrac._find.criteria.aberration import Aberration
from orthofrac._find.methods import METHODS, integer_program
from orthofrac._find.search import Search
from orthofrac._find.task import Method

UNPROVED = of.Problem("2^12"), 40


@pytest.fixture
def clock(monkeypatch):
    """The controls' clock, which stands still until a test sets `now`."""
    state = SimpleNamespace(now=0.0)
    monkeypatch.setattr(control, "time", SimpleNamespace(monotonic=lambda: state.now))
    return state


@pytest.mark.parametrize("options", [{}, {"blocks": 2}, {"runs": 10, "nearly": True}])
def test_no_step_has_a_control_of_its_own(options, monkeypatch):
    made, make = [], control.Control.__init__
    monkeypatch.setattr(control.Control, "__init__", lambda *a, **k: made.append(make(*a, **k)))
    of.find(of.Problem("2^4 3"), seed=0, **options)
    assert len(made) == 1


def test_an_integer_program_obeys_the_deadline():
    task = search_by("integer_program", of.Problem("2^11"))[12]
    with task.control.limited(0), pytest.raises(of.IncompleteError):
        integer_program.solve(task, 10**6)


@pytest.fixture
def rounds(clock, monkeypatch):
    """The search for less aberration finds nothing, in rounds of one second."""

    def idle(*_):
        clock.now += 1
        return []

    first = [
        m._replace(applies=lambda t, n, m=m: not t.criterion and m.applies(t, n)) for m in METHODS
    ]
    monkeypatch.setattr(
        Search, "methods", [*first, Method(99, lambda task, _: task.criterion, idle)]
    )
    return clock


@pytest.mark.parametrize(
    ("options", "seconds", "stopped_by"),
    [
        ({}, 2, None),
        ({"time_limit": 30}, 30, "time"),
        ({"time_limit": 30, "thorough": False}, 2, None),
        ({"time_limit": 1, "thorough": False}, 1, "time"),
        ({"time_limit": float("inf")}, 2, None),
    ],
)
def test_the_effort_is_apart_from_the_deadline(options, seconds, stopped_by, rounds):
    design = of.find(*UNPROVED, seed=0, **options)
    assert (rounds.now, design.stopped_by) == (seconds, stopped_by)
    assert ("time ran out" in design.summary()) == bool(stopped_by)
    assert pickle.loads(pickle.dumps(design)).stopped_by == stopped_by


def test_a_deadline_that_is_not_reached_changes_nothing():
    usual = of.find(of.Problem("2^5 3"), 36, seed=0)
    assert of.find(of.Problem("2^5 3"), 36, seed=0, time_limit=500, thorough=False) == usual


def test_memory_that_runs_out_with_a_design_in_hand(rounds, monkeypatch):
    monkeypatch.setattr(memory.MemoryWatch, "complaint", lambda _: "full" if rounds.now else None)
    design = of.find(*UNPROVED, seed=0, time_limit=30)
    assert (rounds.now, design.stopped_by, design.strength()) == (1, "memory", 2)
    assert "memory ran out" in design.summary()


@pytest.mark.parametrize("runs", [None, 100])
def test_a_refused_table_is_not_called_a_lack_of_time(runs, monkeypatch):
    def refuse(*arguments):
        arguments[-1].refusal = "a table would take 9 GB"
        raise of.MemoryLimitError(arguments[-1].refusal)

    monkeypatch.setattr(_core, "anneal", refuse)
    with pytest.raises(of.MemoryLimitError, match="would take 9 GB"):
        of.find(
            of.Problem("10^5", forbid=[dict.fromkeys(range(5), 0)]), runs, include=[[1] * 5] * 2
        )


def test_a_checked_design_is_returned_without_its_word_lengths(clock, monkeypatch):
    def endless(criterion, _):
        for clock.now in itertools.count():
            criterion.control.check()

    monkeypatch.setattr(Aberration, "pattern", endless)
    design = of.find(*UNPROVED, seed=0, time_limit=3)
    assert (clock.now, design.stopped_by, design.strength()) == (4, "time", 2)
    assert design.aberration_lower_bound <= design.gwlp()
    assert not design.aberration_proved_minimal
