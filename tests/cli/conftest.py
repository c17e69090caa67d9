import subprocess
import sys
from pathlib import Path

import pytest

from tests.command import environment, wait_until


@pytest.fixture(scope="session")
def with_plugin(tmp_path_factory):
    """The environment of a user who has installed the plugin package."""
    site = tmp_path_factory.mktemp("site")
    install = ["pip", "install", "--quiet", "--no-index", "--no-build-isolation", "--target", site]
    subprocess.run([sys.executable, "-m", *install, Path(__file__).parent / "plugin"], check=True, capture_output=True)
    return environment(site)


class Gate:
    """Holds the plugin on one instance until it is opened."""

    def __init__(self, path):
        self.path = path
        self.instance = {"name": "waits", "description": str(path), "problem": "1||Cmax", "jobs": [{"p": 20}]}

    def waiting_process(self):
        marker = self.path.with_suffix(".pid")
        wait_until(marker.exists)
        return int(marker.read_text())

    def open(self):
        self.path.touch()


@pytest.fixture
def gate(tmp_path):
    gate = Gate(tmp_path / "gate")
    yield gate
    gate.open()
