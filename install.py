"""Installs FairDistrict into a virtual environment, without compiling anything: `python install.py [FOLDER]`.

It runs before anything is installed, and must be able to tell an old Python so. It therefore uses only the standard
library, and no recent syntax.
"""

import os
import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST_PYTHON = (3, 11)
REMEDY = (
    "Python 3.12 for x86-64, or for ARM on Linux and macOS, works on every system that README.md lists. "
    "Install it, and run this again with it, as in `make run PYTHON=python3.12` or `py -3.12 install.py`."
)


def pip_install(python: Path, *options: str) -> "subprocess.CompletedProcess[str]":
    command = [str(python), "-m", "pip", "install", "--quiet", "--only-binary", ":all:", *options, "--editable", "."]
    return subprocess.run(command, cwd=ROOT, stderr=subprocess.PIPE, text=True, errors="replace", check=False)


def install(folder: Path) -> None:
    this = f"Python {platform.python_version()} on {platform.system()} ({platform.machine()})"
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"FairDistrict needs Python 3.11 or later, and this is {this}. {REMEDY}")
    python, is_new = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"), not folder.exists()
    if not python.exists():
        venv.create(folder, symlinks=os.name != "nt", with_pip=True)

    print("Installing FairDistrict. The first time, this takes a few minutes.", flush=True)
    if pip_install(python, "--constraint", "requirements.txt").returncode == 0:
        return
    print(f"The pinned versions did not install for {this}. Trying the newest that are built for it.", flush=True)
    outcome = pip_install(python)
    if outcome.returncode:
        if is_new:  # Otherwise the next try would go on using this Python.
            shutil.rmtree(folder, ignore_errors=True)
        sys.exit(
            f"{outcome.stderr}\nFairDistrict could not be installed. If the lines above show no fault of the network, "
            f"a package that it needs is not built for {this}. {REMEDY}"
        )


if __name__ == "__main__":
    install(Path(sys.argv[1] if len(sys.argv) > 1 else ROOT / ".venv").resolve())
