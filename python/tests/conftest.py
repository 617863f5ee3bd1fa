import json
import os
import subprocess
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("agg")


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def command(root):
    """Run the kacz command, and give its JSON."""
    program = os.environ.get("KACZ_COMMAND", root / "build" / "kacz")

    def call(*words):
        return json.loads(subprocess.run(
            [program, *map(str, words), "--json"], cwd=root, check=True,
            capture_output=True).stdout)

    return call
