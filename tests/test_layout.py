"""The tree keeps to docs/architecture.md, and the stub to the compiled core."""

import ast
import re
from pathlib import Path

from orthofrac import _core

ROOT = Path(__file__).parents[1]


def test_includes_run_one_way():
    table = (ROOT / "docs/architecture.md").read_text("utf-8")
    folders = re.findall(r"^\| `cpp/(\w+)/`", table, re.MULTILINE)
    assert sorted(folders) == sorted(path.name for path in ROOT.glob("cpp/*/"))
    for path in ROOT.glob("cpp/*/*pp"):
        included = re.findall(r'#include "(\w+)/', path.read_text("utf-8"))
        assert set(included) <= set(folders[folders.index(path.parent.name) :]), path


def declared(body):
    return {node.name: node for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}


def check_arity(function, node):
    """pybind11 puts the signature in the docstring, and numbers the arguments."""
    numbered = re.findall(r"\b(?:arg\d+|self):", function.__doc__.split("\n")[0])
    assert len(numbered) == len(node.args.posonlyargs + node.args.args), node.name


def test_the_stub_is_up_to_date():
    stub = declared(ast.parse(Path(_core.__file__).with_name("_core.pyi").read_text("utf-8")).body)
    assert set(stub) == {name for name in vars(_core) if not name.startswith("_")}
    for name, node in stub.items():
        value = getattr(_core, name)
        if isinstance(node, ast.FunctionDef):
            check_arity(value, node)
        elif hasattr(value, "__members__"):
            assert set(value.__members__) == {field.target.id for field in node.body} - {"name"}
        else:
            bases = [item for base in node.bases for item in stub[base.id].body]
            methods = declared(bases + node.body)
            for method, function in vars(value).items():
                if method == "__init__" and node.name == "Job":
                    continue  # it is abstract
                if method == "__init__" or not method.startswith("_"):
                    check_arity(function, methods[method])
