import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orthofrac as of

COMMAND = [sys.executable, "-m", "orthofrac"]
pytestmark = pytest.mark.heavy


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, status=0):
    done = subprocess.run([*COMMAND, *shlex.split(line)], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def test_find_and_check():
    done = run("find 2^4 3 --runs 12 -o plan.csv")
    assert (done.stdout, "12 runs" in done.stderr) == ("", True)
    facts = json.loads(run("check plan.csv --json").stdout)
    assert (facts["runs"], facts["levels"], facts["strength"]) == (12, [2, 2, 2, 2, 3], 2)
    assert facts["factors"] == ["X1", "X2", "X3", "X4", "X5"]
    assert facts["gwlp"][:5] == ["1", "0", "0", "16/9", "1"]


def test_the_recorded_seed_repeats_the_sheet():
    Path("factors.txt").write_text("# trial 7\ntemp = 150, 180\ndose: 0,5; 1,5\nmixer=3\n")
    first = run("find factors.txt").stdout
    header, row, *_ = first.split("\n")
    assert header == "RunOrder,Seed,temp,dose,mixer,Plan"
    assert (
        run(f"find temp=150,180 dose=0.5,1.5 mixer=3 --randomize --seed {row.split(',')[1]}").stdout
        == first
    )


def test_find_reaches_every_option():
    Path("made.csv").write_text("b,a,Yield,c,d\ny,1,3.5,0,0\n")
    options = "--include made.csv --blocks 2 --forbid a=2,b=x,c=1,d=1 --max-replicates 1"
    conditions = "--interaction a:b --projection c,d --term 1,0,0,0"
    run(f"find a=1,2 b=x,y c=2 d=2 {options} {conditions} --threads 1 -o p.xlsx")
    design = of.read_design("p.xlsx")
    assert design.array[0].tolist() == [0, 1, 0, 0]
    assert (len(design), len(set(design.blocks))) == (8, 2)
    assert "A_2 = 1" in run("find 2^2 4 8 --runs 16 --nearly").stderr


def test_python_writes_the_same_sheet():
    flags = "--randomize --seed 3 --replicates 2 --center-points 2 --response y"
    flags += " --standard-order --coded"
    run(f"find a=1,2 b=5,9 c=x,y --blocks 2 {flags} -o command.csv")
    design = of.find(of.Problem({"a": [1, 2], "b": [5, 9], "c": ["x", "y"]}), blocks=2, seed=3)
    design.write(
        "python.csv",
        randomize=True,
        seed=3,
        replicates=2,
        centre_points=2,
        responses="y",
        standard_order=True,
        coded=True,
    )
    assert Path("python.csv").read_bytes() == Path("command.csv").read_bytes()


def test_a_fraction_is_built_checked_and_folded_over():
    run("find 2^5 --generators D=AB,E=-AC --centre-points 1 -o first.csv")
    text, facts = run("check first.csv").stdout, json.loads(run("check first.csv --json").stdout)
    assert "I = ABD = -ACE = -BCDE" in text
    assert "X1 = X2:X4 = X3:X5" in text
    assert facts["generators"] == "D=AB E=-AC"
    assert {"effects": [["X1"], ["X2", "X4"]], "correlation": 1} in facts["aliases"]
    factors = "2^5"
    run(f"find {factors} --include first.csv --fold-over --randomize -o both.csv")
    both = of.read_design("both.csv")
    assert np.array_equal(both.array[:8], of.read_design("first.csv").array)
    assert (both.strength(), both.blocks.tolist()) == (3, [0] * 8 + [1] * 8)
    run(f"find {factors} --include both.csv --runs 24 -o three.csv")
    assert of.read_design("three.csv").blocks.tolist() == [0] * 8 + [1] * 8 + [2] * 8


def test_a_coded_split_plot_is_folded_over():
    factors = "a=2,1 m=low,high c=9,5"
    run(f"find {factors} --hard-to-change a --coded --centre-points 4 --seed 1 -o coded.csv")
    run(f"find {factors} --hard-to-change a --seed 1 -o plain.csv")
    sheets = [run(f"find {factors} --include {n}.csv --fold-over") for n in ("coded", "plain")]
    coded, plain = (pd.read_csv(io.StringIO(done.stdout)) for done in sheets)
    assert (set(coded.c), set(plain.c)) == ({-1, 0, 1}, {5, 9})
    assert coded.CenterPt.tolist().count(0) == 4
    assert len(coded) - 4 == len(plain) == 16
    assert "8 unequal whole plots of 2 to 3 runs" in sheets[0].stderr
    assert "is a split plot" in run(f"find {factors} --include plain.csv", 2).stderr


def test_lists_of_interactions_comparisons_and_a_suspect_count():
    assert "X1:X2, X3:X4" in run("find 2^4 --interaction X1:X2,X3:X4").stderr
    assert "X1:X2:X3," in run("find 2^4 --interaction X1,X2,X3").stderr
    run("find temp=150,180,210 press=2,4 c=2 --forbid 'temp>=180,press>3' --max-runs 12 -o a.csv")
    assert (of.read_design("a.csv").margin(["temp", "press"]) > 0).tolist() == [
        [1, 1],
        [1, 0],
        [1, 0],
    ]
    assert "pH has 7 levels" in run("find pH=7 b=2").stderr
    assert run("find lot=150levels b=2 -q").stdout.count("\n") == 301
    split = "--hard-to-change a --whole-plots 4 --resolution IV --no-randomize"
    assert run(f"find a=1,2 b=2 c=2 {split}").stdout.startswith("WholePlot,a,b,c,Plan\n")


def test_a_plan_is_in_random_order_unless_told():
    plans = [
        run(f"find 2^5 -n 16 --seed 1 {flag}") for flag in ("", "--randomize", "--no-randomize")
    ]
    usual, shuffled, plain = (pd.read_csv(io.StringIO(p.stdout)).filter(like="X") for p in plans)
    assert usual.equals(shuffled)
    assert (
        usual.to_numpy().tolist() != sorted(usual.to_numpy().tolist()) == plain.to_numpy().tolist()
    )


@pytest.mark.parametrize("more", ["--fold-over", "--runs 8", "2^3 --fold-over"])
def test_an_included_sheet_keeps_its_results_centre_points_and_coding(more):
    run("find 2^3 --generators C=AB --centre-points 2 --response y -o a.csv")
    first = pd.read_csv("a.csv").assign(y=[1, 0, 0, 1, 1, 0], Who=list("abcdef"))
    first.to_csv("a.csv", index=False)
    run(f"find {more} --include a.csv -o b.csv")
    both = pd.read_csv("b.csv")
    assert both[list(first)][:6].to_numpy().tolist() == first.to_numpy().tolist()
    assert (len(both), set(both.X1[6:]), both.y[6:].isna().all()) == (10, {-1, 1}, True)


def test_an_included_sheet_keeps_its_exclusions():
    run("find a=1,2 b=x,y c=5,7 --forbid a=2,b=y,c=7 -o a.csv")
    assert "forbidden" in run("find --include a.csv --fold-over", 2).stderr
    run("find --include a.csv --runs 8 -o b.csv")
    assert of.read_design("b.csv").counts()[-1] == 0


def test_a_factor_file_in_a_legacy_code_page():
    text = "teplota = nízká, vysoká\nčas míchání = krátký, dlouhý\n"
    Path("factors.txt").write_bytes(text.encode("cp1250"))
    run("find factors.txt -o a.csv")
    assert of.read_design("a.csv").names == ("teplota", "čas míchání")


def test_check_names_what_is_out_of_balance():
    Path("plan.csv").write_text("a,b,c\n0,0,0\n0,0,0\n1,1,0\n1,1,1\n")
    text = run("check plan.csv --plot p.png").stdout
    assert "c: 1 to 3 runs a level, in place of 2" in text
    assert "a × b: 0 to 2 runs a combination, in place of 1" in text
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert json.loads(run("check plan.csv --factors 1,c --json").stdout)["factors"] == ["a", "c"]


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("find", 2, "give the factors"),
        ("find 2^x", 2, "2^x"),
        ("find a=1", 2, "at least 2 levels"),
        ("find temp=150 b=2", 2, "temp=150levels"),
        ("find 2^3 --interaction X1:X2,X3", 2, "X3 stands alone"),
        ("find a=1,2 --forbid b=1", 2, "unknown factor"),
        ("find a=1,2 b=2 --forbid 'a>7'", 2, "forbids nothing"),
        ("find a=x,y b=2 --forbid 'a>1'", 2, "not numbers"),
        ("find 2^4 --generators D=ABC --runs 8", 2, "takes no --runs"),
        ("find 2^3 --runs 4 --blocks 2 --nearly", 3, "cannot be done"),
        ("find t=150,180 p=1,5 --forbid 't>=160,p>2' --nearly --centre-points 1", 2, "t=165, p=3"),
        ("find 2^3 --runs many", 2, "--runs"),
        ("find 2^3 -o plan.pdf", 2, ".xlsx"),
        ("find 2^3 -o no/plan.csv", 2, "folder"),
        ("check missing.csv", 2, "missing.csv"),
        ("find 2 3 4 --runs 20", 3, "--nearly"),
        ("find 10^5 --runs 100 --time-limit 0.2", 4, "--time-limit"),
        ("count 2^3", 2, "--runs for one size, or --series"),
        ("count 9^3 --runs 81 --time-limit 0.1", 4, "time limit"),
        ("hilbert 2^40", 5, "points"),
    ],
)
def test_mistakes(line, status, message):
    done = run(line, status)
    assert (done.stdout, message in done.stderr) == ("", True)


def test_a_file_is_overwritten_only_when_told():
    Path("plan.csv").write_text("results")
    assert "--force" in run("find 2^3 -o plan.csv", 2).stderr
    assert Path("plan.csv").read_text() == "results"
    run("find 2^3 -o plan.csv --force")
    assert len(of.read_design("plan.csv")) == 4


def test_a_4ti2_project():
    run("matrix 3^3 --form margins -o p.mat")
    assert run("hilbert p").stdout == run("hilbert p.mat --engine 4ti2").stdout
    Path("p.ub").write_text("1 28\n" + "1 " * 27 + "*\n")
    assert run("hilbert p").stdout.startswith("12 28\n")
    assert "p.ub" in run("markov p", 2).stderr
    Path("p.ub").rename("p.rel")
    assert "p.rel" in run("hilbert p", 2).stderr
    run("matrix 3^3 --inhomogeneous -o a.mat")
    assert run("markov a").stdout.startswith("81 27\n")


def test_counts_classes_and_samples():
    assert run("count --sudoku 2 --runs 16").stdout == "288\n"
    series, count = run("count 3^2 --strength 1 --series --runs 6").stdout.splitlines()
    assert (series[:30], count) == ("(1 + t + t^2) / ((1 - t)^5), w", "21")
    run("classes 2^5 --runs 16 -o c.oa")
    assert len(of.read_designs("c.oa")) == 11
    run("sample a=x,y b=2 c=2 --runs 8 --draws 3 --seed 1 -o s.csv")
    assert [(d.names, d.strength() > 1) for d in of.read_designs("s.csv")] == [
        (("a", "b", "c"), True)
    ] * 3


def test_a_closed_pipe_is_quiet():
    pipe = subprocess.PIPE
    with subprocess.Popen([*COMMAND, "hilbert", "2^5"], stdout=pipe, stderr=pipe) as process:
        assert process.stdout.readline() == b"26142 32\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def loaded_by(*words):
    """The modules that the command has imported when it ends."""
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "import orthofrac.__main__"
    output = subprocess.check_output([sys.executable, "-c", script, *words], text=True)
    return set(output.splitlines()[-1].split())


def test_an_everyday_find_is_light():
    loaded = loaded_by("find", "2^4", "3", "--forbid", "X1=0,X2=0,X5=1")
    assert "orthofrac._find" in loaded
    large = {"pandas", "matplotlib", "ortools", "openpyxl", "scipy", "orthofrac._analysis"}
    assert not large & loaded


def test_help_is_light():
    assert not {"numpy", "psutil", "orthofrac._core"} & loaded_by("--help")
    assert "orthofrac check plan.csv" in run("--help").stdout
