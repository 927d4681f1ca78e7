"""Windows cannot be had here, so these check what its faults come from: the folders' modes, and trusting os.access."""

import os

import pytest

from fairdistrict import InputError
from fairdistrict.export.folder import write_all


def test_files_are_never_made_in_a_folder_that_is_its_owners_alone(tmp_path, monkeypatch):
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path, mode)))
    write_all(tmp_path / "out", {"a.txt": lambda: b"a"})
    assert set(modes) == {0o777}
    assert [path.name for path in tmp_path.rglob("*")] == ["out", "a.txt"]


def test_a_folder_that_only_seems_writable_is_refused_at_the_first_try(tmp_path, monkeypatch):
    tries = []

    def refuse(path, mode=0o777):
        tries.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(InputError, match=r"cannot be written to \(Access is denied\)"):
        write_all(tmp_path / "out", {"a.txt": lambda: b"a"})
    assert len(tries) == 1
