"""What the releases wrote is read as they read it. A file's name begins with its release, 1 for
b097f86 and 2 for 0d4157c. Add files when the form changes; keep the old."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import orthofrac as of

FOLDER = Path(__file__).parents[1] / "sheets"
LINES = (FOLDER / "read-by-their-release.jsonl").read_text("utf-8").splitlines()
STORED = {entry["file"]: entry["designs"] for entry in map(json.loads, LINES)}


def facts(design):
    return {
        "names": list(design.names),
        "labels": [list(map(str, labels)) for labels in design.labels],
        "runs": " ".join("".join(map(str, run)) for run in design.array.tolist()),
        "blocks": None if design.blocks is None else design.blocks.tolist(),
        "whole_plots": None if design.whole_plots is None else design.whole_plots.tolist(),
        "centre_points": list(design.reading.centre_points),
    }


@pytest.mark.parametrize("name", STORED)
def test_a_stored_file_is_read_as_it_was(name):
    assert list(map(facts, of.read_designs(FOLDER / name))) == STORED[name]


@pytest.mark.parametrize("name", [name for name in STORED if len(STORED[name]) == 1])
def test_a_stored_sheet_is_written_anew_whole(name, tmp_path):
    (sheet := of.read_sheet(FOLDER / name)).write(tmp_path / "new.xlsx")
    again = of.read_sheet(tmp_path / "new.xlsx")
    assert (again, facts(again.design)) == (sheet, STORED[name][0])


@pytest.mark.parametrize("name", ["2-every-option.csv", "2-also-factors.csv"])
def test_a_stored_sheet_that_was_filled_in(name, tmp_path):
    frame = pd.read_csv(FOLDER / name, dtype=str)
    frame["Wear"] = ["failed", "", *np.arange(len(frame) - 2) * 1.5]
    frame.to_csv(tmp_path / "a.csv", index=False)
    sheet = of.read_sheet(tmp_path / "a.csv")
    assert facts(sheet.design) == STORED[name][0]
    assert sheet.responses["Wear"][[0, 3]].tolist() == ["failed", 1.5]
