import os
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
JOBS = ROOT / "models/jobs"
SCALE = "x = Input(100)\ny = Output(1000)\nk = Param(10)\ny.set_to(k * x)\n"
# No backend decides it in a test's time.
HARD = {
    "model": "k = Param(2**64)\nh = k\nfor _ in range(8):\n    h = (h ^ h >> 29) * 0xBF58476D1CE4E5B9 % 2**64\nassert h == 1",
    "backend": "anneal",
}


def children():
    """The processes that this one started and has not reaped."""
    parent = str(os.getpid())
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            if stat.read_text().rpartition(")")[2].split()[1] == parent:
                found.append(stat.parent.name)
        except OSError:
            continue
    return found


def wait_for_no_children():
    deadline = time.monotonic() + 120
    while children():
        assert time.monotonic() < deadline


@pytest.fixture
def install(tmp_path):
    """Makes the backend `mine` of a class's body, and gives the keywords that race it."""

    def write(body):
        path = tmp_path / "terpd-backend-mine"
        head = "#!/usr/bin/env python3\nimport itertools, os\nfrom terpd.backend import *\nclass Mine(Backend):\n"
        path.write_text(f"{head}{body}\nMine().main()\n")
        path.chmod(0o755)
        return {"plugin_dir": tmp_path, "backend": "mine", "jobs": 1}

    return write
