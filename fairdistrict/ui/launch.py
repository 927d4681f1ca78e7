"""Starts the dashboard's server."""

import time
from threading import Thread

from streamlit import runtime
from streamlit.web import cli

from fairdistrict.paths import HOME


def launch(host: str, port: int) -> None:
    """Streamlit finds the theme and the other settings in .streamlit/config.toml, beside the script."""
    Thread(target=_prepare_first_view, daemon=True).start()
    options = [f"--server.address={host}", f"--server.port={port}"]
    cli.main(["run", str(HOME / "app.py"), *options], prog_name="fairdistrict app")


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
