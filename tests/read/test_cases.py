import subprocess
import sys

import pytest

from tests.conftest import unavailable


@pytest.fixture
def check(outside):
    script = outside.parent / "cases" / "check.py"
    if not script.is_file():
        unavailable("The folder of cases is absent. It belongs beside the outside data; see docs/architecture.md.")
    return script


def test_every_case_modeled_on_real_files_passes(check):
    command = [sys.executable, "-B", check, "--command", f"'{sys.executable}' -m fairdistrict"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
