import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[3]


@pytest.fixture
def data():
    if not os.environ.get("QPSSN_TEST_DATA"):
        pytest.skip("QPSSN_TEST_DATA does not name the folder of public test data")
    return Path(os.environ["QPSSN_TEST_DATA"])


@pytest.fixture
def script(tmp_path):
    """Run code in a process of its own, and return what it prints."""

    def run(code, python=sys.executable, env=None):
        command = [python, "-c", textwrap.dedent(code)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, cwd=tmp_path, env=env)
        assert done.returncode == 0, done.stderr
        assert "Exception ignored" not in done.stderr
        return done.stdout.strip()

    return run
