import pytest

from orthofrac import _core, _hilbert


@pytest.fixture(params=["all", "completion", "descent", "sweep"])
def strategy(request, monkeypatch):
    """Runs the native engine's race, and then each of its strategies alone."""
    monkeypatch.setattr(_hilbert, "_METHOD", getattr(_core.Method, request.param))
