"""Every example in the README, the docs and the command's help runs, and prints what is shown."""

import contextlib
import importlib
import io
import re
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from orthofrac._cli import orthofrac
from platforms import WINDOWS

ROOT = Path(__file__).parents[2]
# A `text` block that directly follows a `python` block is what that example prints. A `console`
# block has one orthofrac command, which may go on after a backslash, and then its output.
EXAMPLE = re.compile(
    r"```(?P<language>python|sh|console(?=\n\$ orthofrac ))\n(?P<code>.*?)```"
    r"(?:\n\n```text\n(?P<printed>.*?)```)?",
    re.DOTALL,
)
COMMAND = re.compile(r"\$ ((?:.*\\\n)*.*\n)")
PAGES = {
    path.name: path
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if EXAMPLE.search(path.read_text("utf-8"))
}
pytestmark = pytest.mark.heavy


def shell(script, folder):
    """Installing is left out, and so is running the tests from within them."""
    lines = [re.sub(r"^.*pip install \S+ && ", "", line) for line in script.split("\n")]
    commands = "\n".join(line for line in lines if not line.startswith("pytest"))
    if WINDOWS:  # line by line, as far as they are plain calls of the command
        for words in filter(None, (shlex.split(line, True) for line in commands.split("\n"))):
            if words[0] != "orthofrac" or {">", "|", "&&"} & set(words):
                pytest.skip("needs bash")
            subprocess.run([sys.executable, "-m", *words], cwd=folder, check=True)
        return
    command = f'orthofrac() {{ "{sys.executable}" -m orthofrac "$@"; }}'
    done = subprocess.run(
        ["bash", "-ec", f"{command}\n{commands}"], cwd=folder, capture_output=True
    )
    assert done.returncode == 0, done.stderr


def trimmed(output):
    return "".join(line.rstrip() + "\n" for line in output.splitlines())


def with_real_output(example, names, folder):
    """Runs an example, and gives its text with what it printed in place of what the page shows."""
    code = example["code"]
    if example["language"] == "console":
        command = COMMAND.match(code)
        line = [sys.executable, "-X", "utf8", "-m", *shlex.split(command[1].replace("\\\n", ""))]
        done = subprocess.run(line, cwd=folder, capture_output=True, encoding="utf-8")
        return example[0].replace(code, command[0] + trimmed(done.stdout + done.stderr), 1)
    if example["language"] == "sh":
        assert example["printed"] is None, "show a command's output in a console block"
        shell(code, folder)
        return example[0]
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    if example["printed"] is None:
        return example[0]
    return f"```python\n{code}```\n\n```text\n{trimmed(printed.getvalue())}```"


@pytest.mark.parametrize("page", PAGES)
def test_examples(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, names = PAGES[page].read_text("utf-8"), {}
    real = EXAMPLE.sub(lambda example: with_real_output(example, names, tmp_path), text)
    plt.close("all")
    if request.config.getoption("--reprint"):
        PAGES[page].write_text(real, "utf-8", newline="\n")
    else:
        assert real == text, "if the new output is right, --reprint writes it into the page"
    for picture in re.findall(r"\(pictures/(.*?)\)", text):
        made, shown = tmp_path / picture, ROOT / "docs/pictures" / picture
        if (report := made.with_suffix(".html")).exists():
            if not request.config.getoption("--draw"):
                continue
            flags = "--headless --no-sandbox --hide-scrollbars --window-size=940,880"
            subprocess.check_call(["chromium", *flags.split(), f"--screenshot={made}", report])
        if request.config.getoption("--draw"):
            shown.write_bytes(made.read_bytes())
        assert plt.imread(made).shape == pytest.approx(plt.imread(shown).shape, rel=0.05)


def test_the_tables_are_those_that_the_benchmarks_wrote(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    tables = importlib.import_module("tables")
    results, places = tables.load(), []
    for page in tables.PAGES:
        text = page.read_text("utf-8")
        assert tables.filled(text, results) == text
        places += [place[2] for place in tables.PLACE.finditer(text)]
    assert sorted(places) == sorted([*results, "Headlines"])


@pytest.mark.parametrize("name", orthofrac.commands)
def test_examples_in_the_help(name, tmp_path):
    examples = re.findall(r"^ +(orthofrac .*)", orthofrac.commands[name].help, re.MULTILINE)
    assert examples
    inputs = {
        "check": [
            "orthofrac find 2^3 -o plan.csv",
            "orthofrac find x=0..1 y=0..1 --model quadratic --runs 9 -o ours.csv",
            "orthofrac find x=0..1 y=0..1 --model quadratic --runs 12 -o theirs.csv",
            "orthofrac find temp=2 catalyst=3 -o results.xlsx",
        ],
        "analyse": [r"printf 'temp,time,Yield\n1,1,5.1\n2,1,7\n1,2,6.3\n2,2,9.8' >results.csv"],
        "test": [r"printf 'sex,smoker,ill,n\nf,y,y,3\nf,n,n,5\nm,y,n,2\nm,n,y,4' >counts.csv"],
    }
    for reader in ("hilbert", "graver", "circuits", "rays", "zsolve"):
        inputs[reader] = ["orthofrac matrix 2^4 -o problem.mat"]
    shell("\n".join(inputs.get(name, []) + examples), tmp_path)
