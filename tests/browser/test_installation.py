"""The wheel, installed away from the checkout. Only its dependencies come from the tests' own environment."""

import os
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import psutil

from fairdistrict.present.colors import DISTRICTS
from tests.browser.driver import Visitor, dashboard_server, share_of
from tests.conftest import ROOT


def files_in(folder):
    return {path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts}


def test_the_wheel_runs_the_command_and_the_themed_dashboard_from_anywhere(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    venv.create(prefix := tmp_path / "environment", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": prefix, "platbase": prefix})
    python, package = Path(paths["scripts"], "python"), Path(paths["purelib"], "fairdistrict")
    install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-deps", "--no-index"]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True)
    (package.parent / "dependencies.pth").write_text("\n".join(path for path in sys.path if path.endswith("-packages")))
    installed = files_in(package)
    assert package / "py.typed" in installed
    (elsewhere := tmp_path / "elsewhere").mkdir()
    command = [Path(paths["scripts"], "fairdistrict")]

    subprocess.run([*command, "run", "nyc", "-k", "13", "--out", "out"], cwd=elsewhere, check=True)
    assert (elsewhere / "out/report.html").exists()
    with dashboard_server(command, elsewhere) as (address, process):
        listening = [link.laddr.ip for link in psutil.Process(process.pid).net_connections() if link.status == "LISTEN"]
        assert listening and set(listening) <= {"127.0.0.1", "::1"}
        visitor = Visitor(browser, address).open("?data=zip:ia&k=4")
        assert share_of(visitor.pixels(0), DISTRICTS[0]) > 0.05
        button = visitor.page.get_by_role("button", name="Draw again")
        assert button.evaluate("button => getComputedStyle(button).backgroundColor") == "rgb(11, 106, 168)"
        assert "fairdistrict reproduce" in visitor.go("Method").text
        assert all("tile.openstreetmap.org" in url for url in visitor.blocked), "No usage statistics are sent."
        visitor.context.close()
    assert files_in(package) == installed
