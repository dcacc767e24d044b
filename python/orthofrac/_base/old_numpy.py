"""Lets NumPy 1 open the arrays in a design that was pickled under NumPy 2."""

import importlib
import sys

import numpy as np


def open_newer_pickles() -> None:
    """NumPy 2 renamed the modules that its pickles name. A pickle imports this package first."""
    if np.__version__.startswith("1."):
        for name in ("multiarray", "numeric"):
            sys.modules.setdefault(
                f"numpy._core.{name}", importlib.import_module(f"numpy.core.{name}")
            )
