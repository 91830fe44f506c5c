"""The cities that come with the package."""

from pathlib import Path

from uam_core.paths import SAMPLES_ROOT

SAMPLE_NAMES = ("milwaukee", "atlanta", "dallas-fort-worth", "seattle", "austin")


def locate(source: str | Path) -> Path:
    """Where `source` is. A sample's name always means the sample: `./atlanta` or a `Path` is the user's."""
    if isinstance(source, str) and source in SAMPLE_NAMES:
        return SAMPLES_ROOT / source
    return Path(source)
