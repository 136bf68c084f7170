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
    if meaning:
        os.environ["HLTAF_MEANING"] = str(chosen(meaning))
    os.environ |= {
        name: value for name, value in (("HLTAF_MODE", mode), ("HLTAF_SHOW", hosting.show_setting(show))) if value
    }
    address = address or os.environ.get("STREAMLIT_SERVER_ADDRESS") or "127.0.0.1"
    if show and not mode:
        os.environ["HLTAF_MODE"] = hosting.READ_ONLY
    if hosting.mode_for(address) == hosting.READ_ONLY and not os.environ.get("HLTAF_SHOW"):
        raise HltafError(
            "Read-only mode shows only the projects that you choose. Add --show PROJECT, or --show '*' for all."
        )
    flags = [f"--server.address={address}"]
    flags += [f"--server.port={port}"] if port else []
    flags += [] if browser else ["--server.headless=true"]
    if allow_host or not hosting.is_loopback(address):
        flags += [f"--server.allowedHosts={name}" for name in (*(allow_host or ["*"]), *hosting.LOOPBACK_NAMES)]
    warmup.begin()
    cli.main(["run", str(hosting.app_folder() / "app.py"), *flags], prog_name="streamlit")
