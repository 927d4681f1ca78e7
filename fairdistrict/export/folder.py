"""Writes a set of files into a folder: all of them, or none."""

import os
import shutil
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from fairdistrict.errors import InputError
from fairdistrict.progress import report


def check_folder(folder: Path) -> Path:
    """The nearest folder that exists, on the way to one that can be written to."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file, not a folder. Give --out a folder.")
    try:
        # Only trying can tell, since os.access ignores Windows' permissions.
        with _scratch_folder(existing):
            return existing
    except OSError as error:
        raise InputError(f"{existing} cannot be written to ({error.strerror}). Give --out another folder.") from None


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """An ordinary folder, whose files get the permissions that any other in ``parent`` would.

    On Windows, a folder from tempfile is its owner's alone, and its files stay so when they are moved out. And where
    it may not write, tempfile goes on trying other names.
    """
    scratch = parent / f".fairdistrict-{uuid.uuid4().hex[:12]}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_all(folder: Path, makers: Mapping[str, Callable[[], bytes]]) -> list[Path]:
    """Make every file out of sight, then move them in. On any failure the folder is left as it was."""
    if blocked := [name for name in makers if (folder / name).is_dir()]:
        raise InputError(f"{folder / blocked[0]} is a folder, where a file must go. Move it, or change --out.")
    try:
        with _scratch_folder(check_folder(folder)) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            old.mkdir()
            for done, (name, make) in enumerate(makers.items()):
                report(f"Writing {name}", done / len(makers))
                (new / name).write_bytes(make())
            if folder.exists():
                _swap_in(list(makers), new, old, folder)
            else:
                folder.parent.mkdir(parents=True, exist_ok=True)
                new.rename(folder)
    except OSError as error:
        raise InputError(
            f"Could not write to {folder}: {error.strerror or error}. Free space, or change --out."
        ) from error
    return [folder / name for name in makers]


def _swap_in(names: list[str], new: Path, old: Path, folder: Path) -> None:
    try:
        for name in names:
            if (folder / name).exists():
                (folder / name).replace(old / name)
            (new / name).replace(folder / name)
    except BaseException:
        for name in names:
            if (old / name).exists():
                (old / name).replace(folder / name)
            elif not (new / name).exists():
                (folder / name).unlink()
        raise
