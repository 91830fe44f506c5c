import os
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

from uam_core import load_city
from uam_core.io.samples import SAMPLE_NAMES

settings.register_profile(
    "quick",
    derandomize=True,
    phases=[Phase.explicit, Phase.generate],
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

_load_once = cache(load_city)


@pytest.fixture
def reference():
    """The folder of other people's data, which is not part of the project."""
    folder = os.environ.get("UAM_REFERENCE_DATA")
    if not folder:
        pytest.skip("UAM_REFERENCE_DATA is not set")
    return Path(folder)


@pytest.fixture(params=SAMPLE_NAMES)
def sample(request):
    """Each sample city in turn."""
    return _load_once(request.param)


@pytest.fixture(autouse=True)
def _own_workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("UAM_WORKSPACE", str(tmp_path / "workspace"))
