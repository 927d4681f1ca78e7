"""install.py, with pip's answers made up."""

import runpy
import subprocess
import sys

import pytest

from tests.conftest import ROOT


def installing(folder, monkeypatch, statuses):
    """Returns pip's commands."""
    commands = []

    def pip(command, **_):
        commands.append(" ".join(command))
        return subprocess.CompletedProcess(command, statuses.pop(0), stderr="No matching distribution for numba")

    monkeypatch.setattr(subprocess, "run", pip)
    monkeypatch.setattr("venv.create", lambda folder, **_: folder.mkdir())
    monkeypatch.setattr(sys, "argv", ["install.py", str(folder)])
    runpy.run_path(ROOT / "install.py", run_name="__main__")
    return commands


@pytest.mark.parametrize(("statuses", "pinned"), [([0], [True]), ([1, 0], [True, False])])
def test_the_pins_give_way_where_they_have_no_wheels_and_nothing_is_compiled(tmp_path, monkeypatch, statuses, pinned):
    commands = installing(tmp_path / "env", monkeypatch, statuses)
    assert ["requirements.txt" in command for command in commands] == pinned
    assert all("--only-binary :all:" in command for command in commands)


def test_a_system_without_wheels_gets_the_cause_and_a_remedy_and_can_try_again(tmp_path, monkeypatch):
    with pytest.raises(SystemExit, match=r"(?s)for numba.*is not built for Python 3.*PYTHON=python3\.12"):
        installing(tmp_path / "env", monkeypatch, [1, 1])
    assert not (tmp_path / "env").exists()
