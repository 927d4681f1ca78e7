"""Starts the dashboard's server."""

from streamlit.web import cli

from fairdistrict.paths import HOME


def launch(host: str, port: int) -> None:
    """Streamlit finds the theme and the other settings in .streamlit/config.toml, beside the script."""
    cli.main(
        ["run", str(HOME / "app.py"), f"--server.address={host}", f"--server.port={port}"], prog_name="fairdistrict app"
    )
