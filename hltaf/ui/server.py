"""Starting the app from the `hltaf` command."""

import os

from streamlit.web import cli

from hltaf import hosting
from hltaf.errors import HltafError
from hltaf.text.meaning.embedding import chosen
from hltaf.ui.shared import warmup


def serve(
    address: str | None,
    port: int | None,
    mode: str | None,
    show: tuple[str, ...],
    allow_host: tuple[str, ...],
    meaning: str | None,
    browser: bool,
) -> None:
    """Run the app until it is stopped. The command's flags reach the pages as environment variables."""
    if meaning:
        os.environ["HLTAF_MEANING"] = str(chosen(meaning))
    if mode or show:
        os.environ["HLTAF_MODE"] = mode or hosting.READ_ONLY
    if show:
        os.environ["HLTAF_SHOW"] = hosting.show_setting(show)
    address = address or os.environ.get("STREAMLIT_SERVER_ADDRESS") or "127.0.0.1"
    if hosting.mode_for(address) == hosting.READ_ONLY and not os.environ.get("HLTAF_SHOW"):
        raise HltafError(
            "Read-only mode shows only the projects that you choose. Add --show PROJECT, or --show '*' for all."
        )
    flags = [f"--server.address={address}"]
    if port:
        flags.append(f"--server.port={port}")
    if not browser:
        flags.append("--server.headless=true")
    if allow_host or not hosting.is_loopback(address):
        hosts = [*(allow_host or ["*"]), *hosting.LOOPBACK_NAMES]
        flags += [f"--server.allowedHosts={name}" for name in hosts]
    warmup.begin()
    cli.main(["run", str(hosting.app_folder() / "app.py"), *flags], prog_name="streamlit")
