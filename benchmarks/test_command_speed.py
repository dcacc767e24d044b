"""The command line, start-up included."""

import json
import subprocess
import sys

import numpy as np
import pytest

import orthofrac as of
from timing import OURS

COMMANDS = "The command line"


def command(*words):
    return subprocess.check_output([sys.executable, "-m", "orthofrac", *words], text=True)


def test_help(measure):
    assert "Examples" in measure(lambda: command("--help"), (COMMANDS, "--help", OURS))


@pytest.mark.parametrize(
    "request_",
    [
        "temp=150,180 catalyst=A,B,C mixer=slow,fast",
        "2^7 --resolution IV",
        "2^4 3 --runs 24",
        "a=0..1 b=0..1 c=0..1 --model quadratic",
        "2^7 -o plan.xlsx",
    ],
)
def test_an_everyday_find(request_, measure, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = "find", *request_.split(), "--force"
    output = measure(lambda: command(*words), (COMMANDS, f"find {request_}", OURS))
    assert "RunOrder" in output or len(of.read_design("plan.xlsx")) == 8


def test_check_on_a_large_file(measure, tmp_path):
    rng = np.random.default_rng(0)
    array = of.find(of.Problem("2^100"), 104, seed=0).array
    copies = [rng.permutation(array, axis=1) ^ rng.integers(2, size=100) for _ in range(97)]
    of.Design(np.vstack(copies)).write(path := tmp_path / "large.csv")
    place = COMMANDS, "check, 10,088 runs of 100 factors", OURS
    facts = json.loads(measure(lambda: command("check", path, "--json"), place))
    assert (facts["runs"], facts["strength"]) == (10088, 2)
    assert 3 < facts["generalized_resolution"] < 4


@pytest.mark.parametrize("runs", [100_000, 200_000])
def test_check_on_a_long_file(runs, measure, tmp_path):
    array = np.random.default_rng(0).integers(5, size=(runs, 10))
    of.Design(array).write(path := tmp_path / "long.csv")
    place = COMMANDS, f"check, {runs:,} runs of 5^10", OURS
    facts = json.loads(measure(lambda: command("check", path, "--json"), place))
    assert (facts["runs"], facts["strength"], facts["gwlp_complete"]) == (runs, 0, True)
