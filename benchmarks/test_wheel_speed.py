"""The Linux wheel of `--wheel` beside the installed build, each in processes of its own."""

import os
import subprocess
import sys
import zipfile

import pytest

from conftest import TABLES
from timing import Timing

CALLS = {
    "Hilbert orbits of 4^3": "of.hilbert_orbits(of.Problem('4^3'), threads=1)",
    "Hilbert basis of a random 3 × 14 matrix": "of.hilbert_basis(random(3, 14), threads=1)",
    "Markov orbits of 3 4 5": "of.markov_orbits(of.Problem('3 4 5'), threads=1)",
    "Graver basis of a random 3 × 9 matrix": "of.graver_basis(random(3, 9), threads=1)",
    "count of 8^3 in 64 runs": "of.count_designs(of.Problem('8^3'), 64, threads=1)",
    "classes of 2^9 in 20 runs": "of.isomorphism_series(of.Problem('2^9'), 20, threads=1)",
    "find 2^4 3^2 4": "of.find(of.Problem('2^4 3^2 4'), seed=0, threads=1)",
    "D-optimal 2^9 3^3": "of.find(of.Problem('2^9 3^3'), 21, criterion='D', seed=0, threads=1)",
}
ROUNDS = 5
SCRIPT = """
import time, numpy as np, orthofrac as of
random = lambda *shape: np.random.default_rng(0).integers(-3, 4, shape)
of.Problem
times = []
while sum(times) < 1:
    start = time.process_time()
    {call}
    times.append(time.process_time() - start)
print(min(times), of.__file__)
"""


@pytest.fixture(scope="module")
def unpacked(request, tmp_path_factory):
    if (wheel := request.config.getoption("--wheel")) is None:
        pytest.skip("needs --wheel")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("wheel"))
    return str(folder)


@pytest.mark.parametrize("name", CALLS)
def test_the_wheel(name, unpacked):
    def seconds(**changes):
        command = [sys.executable, "-c", SCRIPT.format(call=CALLS[name])]
        output = subprocess.check_output(command, env=os.environ | changes, text=True)
        assert (unpacked in output) == bool(changes)
        return float(output.split()[0])

    rounds = [(seconds(), seconds(PYTHONPATH=unpacked)) for _ in range(ROUNDS)]
    built, wheel = map(min, zip(*rounds, strict=True))
    TABLES["The wheel beside a local build"][name] = {
        "local build": Timing(built),
        "wheel": Timing(wheel),
        "wheel over local": f"{wheel / built:.2f}",
    }
