"""Starts the dashboard's server."""

import errno
import gc
import os
import socket
import sys
import time
import webbrowser
from pathlib import Path
from threading import Thread

from streamlit import runtime
from streamlit.web import cli

from fairdistrict.errors import InputError
from fairdistrict.limits import hours_kept
from fairdistrict.paths import HOME

USUAL_PORT = 8501
PORTS_TRIED = 100


def launch(host: str, port: int | None = None, project: Path | None = None) -> None:
    """Serve the dashboard until interrupted. Without a ``port``, use the first free one from the usual port up.

    Streamlit finds the theme and the other settings in .streamlit/config.toml, beside the script.
    """
    if not host.startswith("unix://"):  # A Unix socket has no port.
        port = choose_port(host, port)
    hours_kept()  # A bad setting is refused now, and not on every page.
    options = [f"--server.address={host}", f"--server.port={port or USUAL_PORT}"]
    if project is None:
        Thread(target=_prepare_first_view, daemon=True).start()
    else:
        _offer(project, f"http://{_reachable(host)}:{port or USUAL_PORT}")
        # Streamlit would print and open the address without the secret.
        options += ["--server.headless=true", "--logger.hideWelcomeMessage=true"]
    cli.main(["run", str(HOME / "app.py"), *options], prog_name="fairdistrict app")


def _offer(path: Path, address: str) -> None:
    from fairdistrict.projects.file import read_project_file
    from fairdistrict.ui import workspace

    project = read_project_file(path)
    secret = workspace.hold(project)
    page = "schools" if workspace.project_name(project.setup.inputs) == workspace.SCHOOLS else "slate"
    link = f"{address}/{page}?{workspace.KEY_PARAMETER}={secret}"
    print(f"Only those who have this link can see {path.name}:\n\n  {link}\n", flush=True)

    def browse() -> None:
        _wait_for_the_server()
        webbrowser.open(link)

    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    if has_screen and os.environ.get("STREAMLIT_SERVER_HEADLESS", "").lower() not in ("true", "1"):
        Thread(target=browse, daemon=True).start()


def _reachable(host: str) -> str:
    if host in ("0.0.0.0", "::") or host.startswith("unix://"):
        return "localhost"
    return f"[{host}]" if ":" in host else host


def _wait_for_the_server() -> None:
    while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
        time.sleep(0.05)


def choose_port(host: str, wanted: int | None) -> int:
    """The port to listen on. One that was asked for is never swapped, since a proxy or a bookmark may rely on it."""
    if wanted is not None:
        obstacle = _obstacle(host, wanted)
        if obstacle:
            raise InputError(f"Port {wanted} is {obstacle}. Give another --port, or none to take a free one.")
        return wanted
    ports = range(USUAL_PORT, USUAL_PORT + PORTS_TRIED)
    for port in ports:
        if not _obstacle(host, port):
            if port != USUAL_PORT:
                print(f"Port {USUAL_PORT} is busy, so the dashboard will use port {port}.", flush=True)
            return port
    raise InputError(f"Ports {ports[0]} to {ports[-1]} are all busy. Give a free one with --port.")


def _obstacle(host: str, port: int) -> str | None:
    """Why the server could not listen on this port, if it could not. It binds as the server will, and lets go."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.socket(family) as trial:
            # A port that a stopped server has just left is free. On Windows this option would share a busy one.
            if os.name != "nt":
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            trial.bind((host, port))
            trial.listen()
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            return "in use by another program, perhaps a dashboard that is still running"
        if error.errno == errno.EACCES:
            return "reserved by the system"
        raise InputError(
            f"The dashboard cannot listen on {host!r}: {error.strerror}. "
            "Give --host an address of this machine, such as localhost, or 0.0.0.0 to let other machines in."
        ) from error
    return None


def _prepare_first_view() -> None:
    """Imports and computes while the browser is still loading the page."""
    _wait_for_the_server()
    # Libraries make a million objects that live for good. Searching them for garbage would only slow the start.
    gc.disable()
    try:
        # app.py begins with this import too, and so waits for it rather than racing it.
        import fairdistrict.ui.sidebar  # noqa: F401
    finally:
        gc.freeze()
        gc.enable()
    from fairdistrict.projects.inputs import public_bench
    from fairdistrict.ui.state import PARAMETERS

    _ = public_bench(PARAMETERS["data"].default).units.cells
