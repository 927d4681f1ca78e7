"""Each small made-up input beside the outside data, judged by the script that comes with them."""

import contextlib
import runpy
import subprocess

import pytest

from tests.conftest import OUTSIDE, unavailable

CASES = sorted(file.parent for name in ("cases", "new-cases") for file in (OUTSIDE.parent / name).glob("*/case.json"))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES or [None], ids=lambda case: case and case.name)
def test_a_case_modeled_on_real_files_passes(case, command, monkeypatch):
    if case is None:
        unavailable("The folders of cases are absent. They belong beside the outside data; see docs/architecture.md.")
    start_process = subprocess.run

    def run_here(words, **options):
        """Starting the command takes longer than most cases do."""
        if words[0] != "fairdistrict":
            return start_process(words, **options)
        with contextlib.chdir(options["cwd"]):
            result = command(*words[1:])
        return subprocess.CompletedProcess(words, result.exit_code, result.stdout, result.stderr)

    monkeypatch.setattr(subprocess, "run", run_here)
    checker = runpy.run_path(str(OUTSIDE.parent / "cases" / "check.py"))
    assert checker["failure"](case, ["fairdistrict"]) is None
