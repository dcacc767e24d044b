"""What goes in, what is left out, and what to do next."""

import html.parser
import json
import pickle
import shlex
import shutil
import subprocess
import sys

import numpy as np
import pytest

import orthofrac as of
from results import coded, filled, saved, yates

NOISE = np.random.default_rng(0).normal(size=1000)
FACTORS = {"temp": [150, 180], "time": [10, 20], "pH": [5, 7], "stir": [1, 3], "dose": [1, 2]}


def command(*words, cwd):
    line = [sys.executable, "-m", "orthofrac", *map(str, words)]
    return subprocess.run(line, cwd=cwd, capture_output=True, text=True, check=False)


def replicated(path, results=None, header="A,B,C,y"):
    x = np.tile(yates(3), (2, 1))
    y = (20 + 4 * x[:, 0] + NOISE[:16]).round(2).tolist()
    y = [(results or {}).get(i, value) for i, value in enumerate(y)]
    return saved(path, header, [[*row, value] for row, value in zip(x.tolist(), y, strict=True)])


@pytest.mark.parametrize("cell", ["", "failed", "NA", "#N/A"])
def test_a_run_without_a_result_is_named(tmp_path, cell):
    path = replicated(tmp_path / "a.csv", {4: cell})
    path.write_text("My experiment\n\n" + path.read_text())
    found = of.analyse(path)
    assert found.missing == [8]
    assert found.active == [("A",)]
    assert np.isnan(found.residuals[4])
    assert "Row 8 has no result" in found.summary()
    assert "1 degree of freedom" in found.summary()


@pytest.mark.parametrize("cell", ["about 12", "<5", "inf"])
def test_text_in_a_response_is_an_error(tmp_path, cell):
    with pytest.raises(ValueError, match=f"row 6, column y, has '{cell}'"):
        of.analyse(replicated(tmp_path / "a.csv", {4: cell}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"response": "z"}, "no results under 'z'"),
        ({"model": "A,Q"}, "Q"),
        ({"model": []}, "at least one term"),
        ({"alpha": 2}, "alpha"),
        ({"distribution": "binary"}, "only 0 and 1"),
        ({"noise": ["A", "B", "C"]}, "none to control"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        of.analyse(replicated(tmp_path / "a.csv"), **options)


def test_a_sheet_that_is_not_filled_in():
    with pytest.raises(ValueError, match="Yield is not filled in"):
        of.analyse(of.Sheet(of.find(of.Problem(FACTORS)), responses="Yield"))


@pytest.mark.parametrize("levels", ["low high", "Lo Hi", "- +", "off on", "no yes", "0 1", "9 10"])
def test_which_level_is_high(tmp_path, levels):
    x = np.tile(yates(3), (2, 1))[::-1]
    rows = np.column_stack([np.take(levels.split(), (x + 1) // 2), 9 * x[:, 0] + NOISE[:16]])
    assert of.analyse(saved(tmp_path / "a.csv", "A,B,C,y", rows)).effects["A",] > 15


def test_several_responses(tmp_path):
    x = np.tile(yates(3), (2, 1))
    rows = np.column_stack([x, 9 * x[:, 0] + NOISE[:16], 9 * x[:, 2] + NOISE[16:32]])
    path = saved(tmp_path / "a.csv", "A,B,C,yield,purity", rows)
    both = of.analyze(path)
    assert ("A",) in both["yield"].active
    assert ("C",) in both["purity"].active
    assert of.analyse(path, "Purity").effects == both["purity"].effects
    lines = command("analyze", path, "--json", "--target", 2, cwd=tmp_path).stdout.splitlines()
    assert list(map(json.loads, lines)) == [own.to_dict(2) for own in both.values()]


def test_a_column_that_is_passed_over_is_named(tmp_path):
    rows = [[*run, y, f"{y:.2f} g"] for run, y in zip(yates(4), NOISE, strict=False)]
    path = saved(tmp_path / "a.csv", "A,B,C,D,y,mass", rows)
    assert "neither factors nor results: mass" in of.analyse(path).summary()
    with pytest.raises(ValueError, match=r"row 2, column mass, has '0\.13 g'"):
        of.analyse(path, "mass")


def test_zeros_and_ones_are_not_taken_for_normal(tmp_path):
    x = np.tile(yates(2), (30, 1))
    words = np.where(x[:, 0] + NOISE[:120] > 0, "pass", "fail")
    found = of.analyse(
        saved(tmp_path / "a.csv", "A,B,sealed", np.column_stack([x, words])), "sealed"
    )
    assert "logistic" in found.method
    assert found.active == [("A",)]
    assert found.effects["A",] == pytest.approx(0.68, abs=0.15)


def test_the_plan_keeps_the_interactions_that_were_asked_for(tmp_path):
    problem = of.Problem(FACTORS, interactions=[("stir", "dose"), ("pH", "dose")])
    sheet = of.Sheet(of.find(problem, 8, seed=1), seed=1)
    filled(sheet, NOISE[:8]).write(tmp_path / "a.csv")
    assert {("stir", "dose"), ("pH", "dose")} <= set(of.analyse(tmp_path / "a.csv").effects)


def test_the_best_setting_is_never_forbidden():
    factors = {"temp": of.Range(150, 180), "press": of.Range(1, 3)}
    problem = of.Problem(factors, model="quadratic", forbid=["temp+10*press>200"])
    sheet = of.Sheet(of.find(problem, 14, seed=1), seed=1)
    found = of.analyse(filled(sheet, 9 * coded(sheet).sum(axis=0) + NOISE[:14] / 9))
    temp, press = found.best("maximise").levels.values()
    assert 199 <= temp + 10 * press <= 200
    assert press > 2.8
    assert found.best("minimise").levels == {"temp": 150, "press": 1}
    assert found.best(-3).prediction == pytest.approx(-3, abs=0.3)


@pytest.mark.heavy
def test_the_further_runs_separate_the_aliases(tmp_path, monkeypatch):
    def bench(sheet):
        x = coded(sheet)
        return 60 + 5 * x[0] + 4 * x[1] + 3 * x[0] * x[1] + NOISE[: len(sheet)] / 10

    monkeypatch.chdir(tmp_path)
    design = of.Design.from_generators(FACTORS, "D=AB E=AC")
    sheet = of.Sheet(design, seed=1, replicates=2)
    filled(sheet, bench(sheet)).write("my plan.csv")
    first = of.analyse("my plan.csv")
    assert ("stir",) in first.active
    assert first.aliases["stir",]["temp", "time"] == 1
    done = command(*shlex.split(first.follow_up.command)[1:], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    more = of.read_sheet("my plan-more.csv")
    assert len(more) == 16 + first.follow_up.runs <= 22
    assert more.responses["y"][:16] == pytest.approx(bench(sheet))
    second = of.analyse(filled(more, bench(more)))
    assert second.effects["temp", "time"] == pytest.approx(6, abs=0.5)
    assert second.effects["stir",] == pytest.approx(0, abs=0.5)


def test_a_robust_design(tmp_path):
    design = of.find(of.Problem(FACTORS), noise=["stir", "dose"], seed=1)
    points = {tuple(run) for run in design.array.tolist()}
    assert len(design) == len(points) == 16
    assert len({point[:3] for point in points}) == 4
    assert "4 settings, each under the same 4 runs" in design.summary()
    sheet = of.Sheet(pickle.loads(pickle.dumps(design)), seed=1)
    x = coded(sheet)
    filled(sheet, 20.5 + 2 * x[1] + 3 * (1 + x[0]) * x[3]).write(tmp_path / "a.csv")
    settings = of.analyse(tmp_path / "a.csv").settings
    assert [own.levels["temp"] for own in settings] == [150, 150, 180, 180]
    assert [own.deviation for own in settings] == pytest.approx([0, 0, 48**0.5, 48**0.5])
    assert all(own.mean == {10: 18.5, 20: 22.5}[own.levels["time"]] for own in settings)


def test_a_robust_design_keeps_to_the_rest_of_the_request():
    factors = {"wind": of.Range(0, 9), "a": of.Range(0, 1), "b": of.Range(0, 1)}
    problem = of.Problem(factors, model="quadratic", forbid=["a+b>1.5"])
    design = of.find(problem, 20, noise="wind", blocks=2, seed=1)
    frame = design.to_pandas().astype(float)
    assert set(frame.wind) == {0, 9}
    assert (frame.a + frame.b).max() <= 1.5
    assert np.bincount(design.blocks).tolist() == [10, 10]
    with pytest.raises(of.InfeasibleError, match="multiple"):
        of.find(problem, 21, noise="wind")
    with pytest.raises(ValueError, match="forbid cannot name"):
        of.find(problem, noise="a")


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


NAMES = ["<script>alert(1)</script>", "$x_$ & <b>", "温度", "</title><img src=x>"]


@pytest.mark.heavy
def test_the_report_is_one_page_in_which_names_stay_text(tmp_path):
    path = replicated(tmp_path / "a.csv", header=NAMES)
    done = command("analyse", path, "--report", "r.html", cwd=tmp_path)
    assert done.returncode == 0
    assert not done.stderr
    page = Page((tmp_path / "r.html").read_text("utf-8"))
    assert "svg" in page.tags
    assert not page.tags & {"script", "img", "b", "link"}
    assert all(link.startswith("#") for link in page.links)
    assert all(name in page.text for name in NAMES)
    titles = (
        "Findings",
        "Half-normal plot",
        "Pareto chart",
        "Main effects",
        "Interactions",
        "Residuals",
    )
    assert sorted(titles, key=page.text.index) == list(titles)
    assert "Pareto chart" in of.analyse(path)._repr_html_()
    assert "--force" in command("analyse", path, "--report", "r.html", cwd=tmp_path).stderr


@pytest.mark.heavy
@pytest.mark.skipif(not shutil.which("chromium"), reason="it needs Chromium")
def test_the_report_in_a_browser(tmp_path):
    of.analyse(replicated(tmp_path / "a.csv", header=NAMES)).report(tmp_path / "r.html")
    line = ["chromium", "--headless", "--no-sandbox", f"--user-data-dir={tmp_path}", "--dump-dom"]
    dom = subprocess.check_output([*line, (tmp_path / "r.html").as_uri()], text=True, timeout=60)
    assert dom.count("<svg") == 4
    assert not Page(dom).tags & {"script", "img", "b"}


def test_without_the_extra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "statsmodels.regression.linear_model", None)
    with pytest.raises(ImportError, match=r"extra \[analysis\]"):
        of.analyse(replicated(tmp_path / "a.csv"))


def test_rounding_errors_do_not_tip_a_printed_half(tmp_path):
    x = yates(2).repeat(4, axis=0).tolist()
    y = [1, 2, 3, 4, 5, 8, 6, 7, 2, 4, 3, 3, 40, 42, 41, 42]
    texts = set()
    for scale in (1 - 1e-13, 1 + 1e-13):
        rows = [[*row, value * scale] for row, value in zip(x, y, strict=True)]
        texts.add(of.analyse(saved(tmp_path / "a.csv", "A,B,y", rows)).summary())
    assert len(texts) == 1
