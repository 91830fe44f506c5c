import json
import shutil
from typing import NamedTuple

import pytest

from uam_core.cli import main
from uam_core.paths import SAMPLES_ROOT


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, which must be one strict JSON object and nothing else."""
        value = json.loads(self.out, parse_constant=pytest.fail)
        assert isinstance(value, dict)
        return value


@pytest.fixture
def uam(capfd, tmp_path, monkeypatch):
    """Runs the command here, catching even what a solver prints. What would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as ending:
            status = ending.code
        return Run(status, *capfd.readouterr())

    return run


@pytest.fixture
def town(tmp_path):
    """A copy of Milwaukee to change."""
    folder = shutil.copytree(SAMPLES_ROOT / "milwaukee", tmp_path / "town")
    (folder / "city.toml").write_text('format = 1\nname = "Town"\n')
    return folder


@pytest.fixture
def append(town):
    def add(name, text):
        with (town / name).open("a") as file:
            file.write(f"{text}\n")

    return add
