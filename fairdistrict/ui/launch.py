"""Starts the dashboard's server."""

import errno
import os
import socket
import time
from threading import Thread

from streamlit import runtime
from streamlit.web import cli

from fairdistrict.errors import InputError
from fairdistrict.paths import HOME

USUAL_PORT = 8501
PORTS_TRIED = 100


def launch(host: str, port: int | None = None) -> None:
    """Serve the dashboard until interrupted. Without a ``port``, use the first free one from the usual port up.

    Streamlit finds the theme and the other settings in .streamlit/config.toml, beside the script.
    """
    if not host.startswith("unix://"):  # A Unix socket has no port.
        port = choose_port(host, port)
    Thread(target=_prepare_first_view, daemon=True).start()
    options = [f"--server.address={host}", f"--server.port={port or USUAL_PORT}"]
    cli.main(["run", str(HOME / "app.py"), *options], prog_name="fairdistrict app")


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
    while not runtime.exists() or runtime.get_instance().state == runtime.RuntimeState.INITIAL:
        time.sleep(0.05)
    # app.py begins with this import too, and so waits for it rather than racing it.
    import fairdistrict.ui.sidebar  # noqa: F401
    from fairdistrict.methods.settings import Settings
    from fairdistrict.ui.state import PARAMETERS
    from fairdistrict.ui.visit import public_bench

    public_bench(PARAMETERS["data"].default).compare(Settings(PARAMETERS["k"].default))
