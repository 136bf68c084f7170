"""Who sees which projects. docs/hosting.md explains the modes."""

import ipaddress
import os
from collections.abc import Iterable
from pathlib import Path

from hltaf.errors import HltafError

LOCAL, PRIVATE, SHARED, READ_ONLY = MODES = ("local", "private", "shared", "read-only")
LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"]
PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


def is_loopback(host: str | None) -> bool:
    """For an address or a Host header, with or without a port."""
    host = (host or "").lower()
    name = (
        host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0] if host.count(":") == 1 else host
    )
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def mode_for(address: str | None, allowed_hosts: Iterable[str] = (), headers: Iterable[str] = ()) -> str:
    """The operator's choice, or else local only if nothing suggests that others can reach the server."""
    chosen = os.environ.get("HLTAF_MODE", "")
    if chosen and chosen not in MODES:
        raise HltafError(f"HLTAF_MODE is “{chosen}”. Set it to one of: {', '.join(MODES)}.")
    alone = (
        is_loopback(address)
        and all(map(is_loopback, allowed_hosts))
        and not PROXY_HEADERS & {name.lower() for name in headers}
    )
    return chosen if chosen not in ("", LOCAL) else LOCAL if alone else PRIVATE


def is_shown(key: str, name: str) -> bool:
    """In read-only mode only the projects in HLTAF_SHOW, by key, file name or name, can be opened."""
    chosen = {entry.strip() for entry in os.environ.get("HLTAF_SHOW", "").split(",")} - {""}
    return bool(chosen & {"*", key, f"{key}.hltaf", name})


def app_folder() -> Path:
    """Where app.py, pages/ and sample_data/ are: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / "app" if (package / "app" / "app.py").exists() else package.parent
