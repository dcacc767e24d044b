"""What Windows does differently: its shells, its code pages, and files that are open."""

import codecs
import os
import subprocess
import sys

import pytest

import orthofrac as of
from orthofrac._base import platform
from orthofrac._cli import find as find_command
from orthofrac._cli import orthofrac, problem
from platforms import on_windows

COMMAND = [sys.executable, "-m", "orthofrac"]
NAMES = ["温度=低,高", "größe=α,β", "c=2"]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "Müller 実験").mkdir()
    monkeypatch.chdir(folder)


def run(*words, **options):
    return subprocess.run([*COMMAND, *words], **{"capture_output": True} | options)


def invoke(*words):
    orthofrac.main(words, standalone_mode=False)


def test_powers_without_a_caret():
    assert of.Problem("4@2 3 2 @ 5").levels == of.Problem("2^4 3 5^2").levels
    assert of.Design.from_generators("3^3", "C=AB2") == of.Design.from_generators("3^3", "C=AB^2")
    by_digits = of.Design.from_generators(dict.fromkeys("1234", 2), "4=123")
    assert by_digits.strength() == 3
    for text in ("2@3^2", "2@", "0@2"):
        with pytest.raises(ValueError, match="must read like"):
            of.Problem(text)


@pytest.mark.parametrize(
    ("words", "advice"),
    [(["25"], "5@2"), (["3", "211"], "11@2"), (["2 34"], "4@3"), (["103"], "3@10")],
)
def test_a_count_that_may_have_lost_its_caret_is_refused(words, advice, monkeypatch):
    monkeypatch.setattr(problem, "SHELL_DROPS_CARETS", True)
    with pytest.raises(ValueError, match=f"write {advice} for"):
        invoke("matrix", *words)
    invoke("matrix", "1@25", "21^1", "-t", "1", "-o", "a.mat")
    invoke("matrix", "12", "20", "n=25levels", "-t", "1", "-o", "b.mat")


@on_windows
def test_the_command_prompt():
    start = subprocess.list2cmdline(COMMAND)
    lost = subprocess.run(f"{start} find 2^5", shell=True, capture_output=True)
    assert (lost.returncode, b"write 5@2" in lost.stderr) == (2, True)
    subprocess.run(f"{start} find 5@2 > plan.csv", shell=True, check=True, capture_output=True)
    assert of.read_design("plan.csv").array.shape == (8, 5)


def test_commands_to_paste(monkeypatch):
    monkeypatch.setattr(platform, "WINDOWS", True)
    words = ["find", "--include=C:\\my data\\a.csv", "conc %=1;2", "a&b,c^2", "x y\\", "5 $"]
    line = 'find "--include=C:\\my data\\a.csv" "conc %=1;2" "a&b,c^2" "x y\\\\" "5 $"'
    assert platform.command_line(words) == line
    for text in ("%PATH%", "%PATH:a=b%", "$(x)", "$x", 'a"&b', "a`", "a”b", "a\nb"):
        assert platform.command_line(["find", text]) is None


@on_windows
def test_the_command_prompt_reads_them_back():
    words = ["conc %=1;2", "a&b,c^2", "x y\\", "<|>", "größe"]
    line = platform.command_line([sys.executable, "echo.py", *words])
    with open("echo.py", "w") as script:
        script.write("import sys; print(ascii(sys.argv[1:]))")
    assert subprocess.check_output(f"call {line}", shell=True, text=True) == ascii(words) + "\n"


def test_names_and_paths_outside_ascii():
    for name in ("план.csv", "計画.xlsx"):
        assert run("find", *NAMES, "-o", name).returncode == 0
        assert of.read_design(name).names == ("温度", "größe", "c")
    problem = of.Problem("3^3")
    classes = of.isomorphism_classes(problem, 18, checkpoint="état", out="類.npy")
    assert classes.tolist() == of.isomorphism_classes(problem, 18, checkpoint="état").tolist() != []


@pytest.mark.parametrize("code_page", ["", "cp1252", "cp437"])
def test_redirected_output_in_a_legacy_code_page(code_page):
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    with open("plan.csv", "wb") as file:
        streams = {"stdout": file, "stderr": subprocess.PIPE, "capture_output": False}
        assert run("find", *NAMES, env=environment, **streams).returncode == 0
    assert of.read_design("plan.csv").names == ("温度", "größe", "c")
    with open("plan.csv", "rb") as file:
        assert file.read().startswith(codecs.BOM_UTF8) == platform.WINDOWS
    report = run("check", "plan.csv", env=environment).stdout.decode(code_page or "utf-8")
    assert "größe" in report
    assert ("\\u6e29\\u5ea6" if code_page else "温度") in report
    assert run("matrix", "--help", env=environment).returncode == 0


@on_windows
def test_a_sheet_that_is_open_is_refused_before_the_work(tmp_path):
    design = of.find(of.Problem("2^3"))
    design.write("plan.xlsx")
    with open("plan.xlsx", "rb") as held:  # as Excel does, it lets nobody replace the file
        before = held.read()
        done = run("find", "5@10", "-n", "100", "-o", "plan.xlsx", "--force")
        with pytest.raises(PermissionError, match="such as Excel"):
            design.write("plan.xlsx")
    assert (done.returncode, b"plan.xlsx: It is open in another program" in done.stderr) == (2, 1)
    assert [path.read_bytes() for path in tmp_path.glob("*/*")] == [before]


@on_windows
def test_a_plan_is_kept_if_the_sheet_is_opened_during_the_work(monkeypatch):
    for name in ("plan.csv", "plan-2.csv"):
        of.Design([[0], [1]]).write(name)
    held, search = [], find_command.find_design

    def opened_meanwhile(*arguments, **options):
        held.append(open("plan.csv"))  # noqa: SIM115
        return search(*arguments, **options)

    monkeypatch.setattr(find_command, "find_design", opened_meanwhile)
    with pytest.raises(PermissionError, match=r"Excel.*saved as plan-3\.csv"):
        invoke("find", "5@2", "-o", "plan.csv", "--force")
    held[0].close()
    assert [len(of.read_design(name)) for name in sorted(os.listdir())] == [2, 8, 2]


def test_a_file_that_a_scanner_holds_for_a_moment_is_written(monkeypatch):
    refusals, replace = [], os.replace

    def held_at_first(*names):
        refusals.append(names)
        if len(refusals) < 4:
            raise PermissionError
        replace(*names)

    monkeypatch.setattr(platform, "WINDOWS", True)
    monkeypatch.setattr(os, "replace", held_at_first)
    of.Design([[0], [1]]).write("plan.csv")
    assert (os.listdir(), len(refusals)) == (["plan.csv"], 4)


@on_windows
def test_ctrl_c_at_the_console_leaves_a_checkpoint():
    """The command has a console of its own, and presses the key there when the search is saved."""
    script = (
        "import ctypes, os, signal, sys, threading, time\n"
        "def press():\n"
        "    while not os.path.exists('state') or os.path.getsize('state') < 1000:\n"
        "        time.sleep(0.1)\n"
        "    os.kill(0, signal.CTRL_C_EVENT)\n"
        "ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)\n"
        "threading.Thread(target=press, daemon=True).start()\n"
        "sys.argv[1:] = 'classes 9@2 -n 32 --checkpoint state --time-limit 90'.split()\n"
        "import orthofrac.__main__\n"
    )
    flags = subprocess.CREATE_NO_WINDOW
    done = subprocess.run([sys.executable, "-c", script], creationflags=flags, capture_output=True)
    assert (done.returncode, b"Traceback" in done.stderr) == (130, False)
    again = run("classes", "9@2", "-n", "32", "--checkpoint", "state", "--time-limit", "1")
    assert again.returncode == 4


@on_windows
def test_only_that_engine_says_that_there_is_no_4ti2():
    done = run("hilbert", "3@3", "--engine", "4ti2")
    assert (done.returncode, b"for Windows has no 4ti2" in done.stderr) == (1, True)
    assert run("hilbert", "3@3").stdout.startswith(b"66 27\n")
