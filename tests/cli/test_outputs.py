"""Where the output goes, and that one which cannot be written is refused before the work."""

import json
import os
import socket
import stat
import subprocess
import sys

import pytest

import orthofrac as of
from orthofrac._cli import orthofrac
from platforms import on_linux, on_posix

COMMAND = [sys.executable, "-m", "orthofrac"]
QUICK = [["hilbert", "2^3"], ["find", "2^3", "--seed", "1"], ["classes", "2^3", "-n", "4"]]
ENDLESS = ["hilbert", "2^7"]


def run(*words, **options):
    return subprocess.run([*COMMAND, *map(str, words)], stdout=subprocess.PIPE, **options)


@pytest.mark.parametrize("words", QUICK)
@on_posix
def test_standard_output_and_pipes(words, tmp_path):
    expected = run(*words).stdout
    assert run(*words, "-o", "/dev/stdout").stdout == expected != b""
    os.mkfifo(pipe := tmp_path / "pipe")
    with subprocess.Popen([*COMMAND, *words, "-o", pipe]) as writer:
        assert pipe.read_bytes() == expected
    assert (writer.returncode, pipe.is_fifo()) == (0, True)


def redirected(redirection, *words):
    script = f'exec "$@" {redirection}'
    return subprocess.run(["sh", "-c", script, "sh", *COMMAND, *words], capture_output=True)


@pytest.mark.heavy
@pytest.mark.parametrize("name", [*orthofrac.commands, "--help"])
@on_posix
def test_a_closed_standard_output_is_refused_before_the_work(name):
    """The input is bad too, and it does not come to that."""
    done = redirected(">&-", name, "2^x", *["-n", "4"] * (name in ("count", "classes", "sample")))
    assert (done.returncode, done.stderr) == (2, b"Error: standard output: It is closed\n")


@on_linux
def test_a_full_standard_output_is_named_once():
    done = redirected(">/dev/full", *QUICK[0])
    assert done.returncode == 2
    assert done.stderr == b"Error: standard output: No space left on device\n"


@pytest.mark.heavy
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
@on_linux
def test_lost_messages_change_no_result_and_no_status(redirection):
    done = redirected(redirection, *QUICK[1])
    assert (done.returncode, done.stdout) == (0, run(*QUICK[1]).stdout)
    for words, status in ((["find", "2^3", "-n", "5"], 3), (["find", "--no-such"], 2)):
        done = redirected(redirection, *words)
        assert (done.returncode, done.stdout) == (status, b"")


@on_posix
def test_files_are_written_with_every_stream_closed(tmp_path):
    words = ["classes", "2^3", "-n", "4", "--checkpoint", tmp_path / "state"]
    assert redirected("<&- >&- 2>&-", *words, "-o", tmp_path / "list.oa").returncode == 0
    assert run(*words).stdout == (tmp_path / "list.oa").read_bytes() != b""


@on_posix
def test_a_redirected_standard_output_is_appended_to(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as file:
        subprocess.run([*COMMAND, *QUICK[0], "-o", "/dev/stdout"], stdout=file, check=True)
    assert log.read_bytes() == b"before\n" + run(*QUICK[0]).stdout


@pytest.mark.parametrize(
    "name",
    ["/dev/fd/77", "/proc/basis", "loop", "dangling", "x" * 300, "new/", "socket", "pipe.npy"],
)
@on_posix
def test_an_output_that_cannot_be_written(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.symlink("loop", "loop")
    os.symlink("missing/basis", "dangling")
    os.mkfifo("pipe.npy")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind("socket")
    words = [*ENDLESS, "--orbits", "--time-limit", 20, "--force", "-o", name]
    done = run(*words, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert name.encode() in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        ["find", "v=1.1,1.10", "2^90", "3^9"],
        ["find", "v=a,b", "2^90", "3^9", "--response", "v"],
        ["sample", "v=1.1,1.10", "2^9", "-n", 64],
        ["sample", "2^9", "-n", 64, "--draws", 20_000, "-o", "draws.xlsx"],
    ],
)
def test_a_sheet_that_cannot_be_written(words, tmp_path):
    assert run(*words, "--time-limit", 0, cwd=tmp_path).returncode == 2


@pytest.mark.heavy
def test_check_says_what_it_had_no_time_for(tmp_path):
    points = of.Problem("2^14").points()
    of.Design(points[points.sum(axis=1) % 2 == 0].repeat(2, axis=0)).write(
        path := tmp_path / "a.csv"
    )
    hurried, whole = (
        json.loads(run("check", path, "--json", "--time-limit", s).stdout) for s in (0, 300)
    )
    keys = "strength", "strength_exact", "gwlp_complete", "generalized_resolution"
    assert [hurried[key] for key in keys] == [2, False, False, None]
    assert [whole[key] for key in keys] == [13, True, True, 14]
    assert b"2 or more; raise --time-limit" in run("check", path, "--time-limit", 0).stdout


@on_posix
def test_a_new_name_is_synced_with_its_folder(tmp_path, monkeypatch):
    seen = []

    def sync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            seen.append(sorted(os.listdir(descriptor)))

    monkeypatch.setattr(os, "fsync", sync)
    of.count_designs(of.Problem("2^3"), 4, checkpoint=tmp_path / "state")
    of.Design([[0], [1]]).write(tmp_path / "a.oa")
    assert seen == [["state"], ["a.oa", "state"]]
