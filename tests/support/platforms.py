"""What some tests need, and not every platform has. On Linux x86-64, nothing may be missing."""

import importlib
import platform
import sys

import pytest

WINDOWS = sys.platform == "win32"
KILLED = 1 if WINDOWS else -9
"""The status of a process that was killed."""
NAME = f"{sys.platform}-{platform.machine()}"

on_windows = pytest.mark.skipif(not WINDOWS, reason="needs Windows")
on_posix = pytest.mark.skipif(WINDOWS, reason="needs Linux or macOS")
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux")


class Optional:
    """A module that is imported at its first use, which skips the test if the platform lacks it."""

    def __init__(self, name):
        self._name = name

    def __getattr__(self, attribute):
        if attribute.startswith("_") or attribute == "pytestmark":  # as pytest collects the tests
            raise AttributeError(attribute)
        load = importlib.import_module if NAME == "linux-x86_64" else pytest.importorskip
        return getattr(load(self._name), attribute)


PyNormaliz, oapackage = Optional("PyNormaliz"), Optional("oapackage")
pynauty, resource = Optional("pynauty"), Optional("resource")
