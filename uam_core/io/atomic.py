"""Put files on disk so that a failure leaves what was there."""

import os
import secrets
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path


def write_file(path: Path, data: bytes) -> None:
    staged = _beside(path)
    try:
        _write(staged, data)
        if path.exists():
            shutil.copymode(path, staged)
        staged.replace(path)
    finally:
        staged.unlink(missing_ok=True)


def write_folder(folder: Path, files: Mapping[str, bytes], replaced: Collection[str] = ()) -> None:
    """Put `files` in `folder` and take `replaced` out of it. Nothing else in it is touched.

    A new folder appears in one step. An existing one changes only once every byte is on disk, by renames
    that are undone if one fails.
    """
    existing = folder.exists()
    stage = _beside(folder / "stage" if existing else folder)
    stage.mkdir()
    try:
        for name, data in files.items():
            _write(stage / name, data)
        if not existing:
            stage.rename(folder)
            return
        (stage / "old").mkdir()
    except BaseException:
        shutil.rmtree(stage, ignore_errors=True)
        raise
    moves = [(folder / name, stage / "old" / name) for name in replaced]
    moves += [(stage / name, folder / name) for name in files]
    done = []
    try:
        for start, end in moves:
            start.replace(end)
            done.append((start, end))
    except BaseException:
        # Should this fail too, the stage stays, with the old files in it.
        for start, end in reversed(done):
            end.replace(start)
        shutil.rmtree(stage, ignore_errors=True)
        raise
    shutil.rmtree(stage, ignore_errors=True)


def _beside(path: Path) -> Path:
    return path.with_name(f".saving-{secrets.token_hex(8)}")


def _write(path: Path, data: bytes) -> None:
    with path.open("xb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())
