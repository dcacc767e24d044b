"""The sheet for the bench, and that it reads back as the design that was written."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest

import orthofrac as of

FACTORS = {"temp": [180, 150], "dose": [0.1, 0.2], "mix": ["slow", "fast"], "pH": [5, 6, 9]}


def rows_of(design):
    """Each run with its block, and the runs of each whole plot."""
    runs = [tuple(design.labels[j][k] for j, k in enumerate(run)) for run in design.array]
    blocks = [0] * len(runs) if design.blocks is None else design.blocks.tolist()
    plots = [] if design.whole_plots is None else design.whole_plots.tolist()
    groups = [sorted(r for r, q in zip(runs, plots, strict=True) if q == p) for p in set(plots)]
    return Counter(zip(runs, blocks, strict=True)), sorted(groups)


@pytest.fixture(
    scope="module",
    params=[{}, {"blocks": 2}, {"hard_to_change": ["temp"]}],
    ids=["plain", "blocks", "split"],
)
def design(request):
    return of.find(of.Problem(FACTORS), 24, seed=0, **request.param)


@pytest.mark.parametrize("seed", range(12))
def test_any_sheet_reads_back(design, seed, tmp_path):
    rng = np.random.default_rng(seed)
    options = {name: bool(rng.integers(2)) for name in ("randomize", "standard_order", "coded")}
    options |= {"replicates": int(rng.integers(1, 3)), "centre_points": int(rng.integers(6))}
    design.write(
        path := tmp_path / f"a.{rng.choice(['csv', 'tsv', 'xlsx'])}",
        responses=["y", "hardness"][: seed % 3],
        **options,
    )
    back = of.read_design(path)
    assert (back.names, back.levels, len(back)) == (
        design.names,
        design.levels,
        24 * options["replicates"],
    )
    assert len(back.reading.centre_points) == options["centre_points"]
    assert back.gwlp() == design.gwlp()
    for own, read in ((design.blocks, back.blocks), (design.whole_plots, back.whole_plots)):
        assert (
            read is None if own is None else len(set(read)) == len(set(own)) * options["replicates"]
        )
    if options["replicates"] == 1 and not options["coded"]:
        assert rows_of(back) == rows_of(design)


def test_centre_points_are_shared_out(tmp_path):
    design = of.find(of.Problem(FACTORS), 24, blocks=2, seed=0)
    design.write(tmp_path / "a.csv", centre_points=4, randomize=True, seed=5, responses="y")
    sheet = pd.read_csv(tmp_path / "a.csv")
    assert list(sheet) == ["RunOrder", "Seed", "CenterPt", "Blocks", *FACTORS, "Plan", "y"]
    assert sheet.Blocks.tolist() == [1] * 14 + [2] * 14
    assert sheet.y.isna().all()
    centre = sheet[sheet.CenterPt == 0]
    assert centre[["temp", "dose", "pH"]].to_numpy().tolist() == [[165, 0.15, 6]] * 4
    assert sorted(zip(centre.Blocks, centre["mix"], strict=True)) == [
        (1, "fast"),
        (1, "slow"),
        (2, "fast"),
        (2, "slow"),
    ]


def test_standard_order_and_coding(tmp_path):
    design = of.Design.from_generators(
        {"temp": [180, 150], "mix": ["slow", "fast"], "c": 2}, "C=AB"
    )
    design.write(tmp_path / "a.csv", standard_order=True, coded=True, randomize=True, replicates=2)
    sheet = pd.read_csv(tmp_path / "a.csv").sort_values("StdOrder")
    assert (
        sheet[["temp", "mix", "c"]].to_numpy().tolist()
        == [[-1, -1, 1], [1, -1, -1], [-1, 1, -1], [1, 1, 1]] * 2
    )


def test_the_sheet_has_the_order_of_randomized(design, tmp_path):
    design.write(tmp_path / "a.csv", randomize=True, seed=7)
    sheet = pd.read_csv(tmp_path / "a.csv")
    assert (
        sheet[list(FACTORS)].to_numpy().tolist()
        == design.randomized(7).to_pandas().to_numpy().tolist()
    )
    assert set(sheet.Seed) == {7}


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.csv", {"centre_points": 1}, "two numeric levels"),
        ("a.csv", {"responses": ["kind"]}, "name of its own"),
        ("a.csv", {"replicates": 0}, "replicates"),
        ("a.csv", {"seed": 1}, "randomize"),
        ("a.oa", {"responses": "y"}, "no room for responses"),
    ],
)
def test_bad_options(name, options, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        of.Design([["a"], ["b"]], names=["kind"]).write(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
