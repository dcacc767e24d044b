"""The tree keeps to docs/architecture.md, and the stub to the compiled core."""

import ast
import re
import tomllib
from pathlib import Path

import orthofrac
from mutants import MUTANTS
from orthofrac import _core

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "python/orthofrac"


def test_includes_run_one_way():
    table = (ROOT / "docs/architecture.md").read_text("utf-8")
    folders = re.findall(r"^\| `cpp/(\w+)/`", table, re.MULTILINE)
    assert sorted(folders) == sorted(path.name for path in ROOT.glob("cpp/*/"))
    for path in ROOT.glob("cpp/*/*pp"):
        included = re.findall(r'#include "(\w+)/', path.read_text("utf-8"))
        assert set(included) <= set(folders[folders.index(path.parent.name) :]), path


def test_the_rooms_are_those_of_the_page_the_linter_and_the_tests():
    table = (ROOT / "docs/architecture.md").read_text("utf-8")
    rooms = re.findall(r"^\| `(_\w+)/`", table, re.MULTILINE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = project["tool"]["importlinter"]["contracts"][0]["layers"]
    assert [*rooms, "_errors"] == [layer for layer in layers if layer != "_public"]
    assert set(rooms) == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    folders = {path.parent.name for path in ROOT.glob("tests/**/test_*.py")}
    assert folders == {room[1:] for room in rooms} | {"core", "package"}


def test_the_rooms_take_only_the_core_and_the_version_from_the_package():
    names = set()
    for path in PACKAGE.glob("*/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in (None, "orthofrac"):
                names.update(alias.name for alias in node.names if node.level != 1)
            elif isinstance(node, ast.Import):
                names.update(alias.name for alias in node.names if "orthofrac" in alias.name)
    assert names == {"_core", "__version__"}


def test_one_file_on_each_side_knows_the_system():
    def having(pattern, paths):
        return {path.name for path in paths if re.search(pattern, path.read_text("utf-8"), re.M)}

    in_python = r"sys\.platform|os\.name|^ *import (fcntl|resource|msvcrt|shlex)|os\.(pread|pwrite"
    in_python += r"|fchmod|O_NOFOLLOW|O_BINARY|register_at_fork|sched_)"
    assert having(in_python, PACKAGE.rglob("*.py")) == {"platform.py"}
    in_the_core = (
        r"#include <(?!pybind11|immintrin|cpuid|arm_neon).*\.h>|_WIN32|__linux__|__APPLE__"
    )
    assert having(in_the_core, ROOT.glob("cpp/*/*pp")) == {"platform.cpp"}


def test_a_missing_name_leaves_the_others_alone(monkeypatch):
    monkeypatch.setattr(orthofrac, "find", None)
    assert not hasattr(orthofrac, "nothing")
    assert orthofrac.find is None
    assert set(dir(orthofrac)) == {*orthofrac.__all__, "__version__"}


def test_each_mutant_still_has_its_line():
    for mutant in MUTANTS:
        assert (ROOT / mutant.source).read_text("utf-8").count(mutant.right) == 1, mutant.name


def declared(body):
    return {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def check_arguments(function, node):
    """pybind11 puts the signature in the docstring."""
    names = re.findall(r"(?:\(|, )(\w+): ", function.__doc__.split("\n")[0])
    assert names == [argument.arg for argument in node.args.args], node.name


def test_the_stub_is_up_to_date():
    stub = declared(ast.parse((PACKAGE / "_core.pyi").read_text("utf-8")).body)
    assert set(stub) == {name for name in vars(_core) if not name.startswith("_")}
    for name, node in stub.items():
        value = getattr(_core, name)
        if isinstance(node, ast.FunctionDef):
            check_arguments(value, node)
        elif hasattr(value, "__members__"):
            assert set(value.__members__) == {field.target.id for field in node.body}
        else:
            bases = [item for base in node.bases for item in stub[base.id].body]
            methods = declared(bases + node.body)
            for method, function in vars(value).items():
                if method == "__init__" and node.name in ("Job", "SliceCount"):
                    continue  # Python cannot make one
                if method == "__init__" or not method.startswith("_"):
                    check_arguments(function, methods[method])
