"""Who sees which projects. docs/hosting.md explains the modes."""

import csv
import ipaddress
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from hltaf.errors import HltafError

LOCAL, PRIVATE, SHARED, READ_ONLY = MODES = ("local", "private", "shared", "read-only")
LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"]
COMMUNITY_CLOUD = "*.streamlit.app"  # always allowed, so it says nothing of where this server is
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


def mode_for(address: str | None, allowed_hosts: Iterable[str] = (), headers: Mapping[str, str] | None = None) -> str:
    """The operator's choice, or else local only if nothing suggests that others can reach the server."""
    chosen, sent = os.environ.get("HLTAF_MODE", ""), {name.lower(): text for name, text in (headers or {}).items()}
    if chosen and chosen not in MODES:
        raise HltafError(f"HLTAF_MODE is “{chosen}”. Set it to one of: {', '.join(MODES)}.")
    asked_for = [sent[name].rpartition("//")[2] for name in ("host", "origin") if name in sent]
    names = [address, *(host for host in allowed_hosts if host != COMMUNITY_CLOUD), *asked_for]
    alone = all(map(is_loopback, names)) and not PROXY_HEADERS & sent.keys()
    return chosen if chosen not in ("", LOCAL) else LOCAL if alone else PRIVATE


def show_setting(projects: Iterable[str]) -> str:
    """As HLTAF_SHOW spells it: a row of CSV."""
    return ",".join('"' + name.replace('"', '""') + '"' for name in projects)


def is_shown(key: str, name: str) -> bool:
    """In read-only mode only the projects in HLTAF_SHOW, by key, file name or name, can be opened."""
    rows = csv.reader(os.environ.get("HLTAF_SHOW", "").splitlines(), skipinitialspace=True)
    return bool(({entry.strip() for row in rows for entry in row} - {""}) & {"*", key, f"{key}.hltaf", name})


def app_folder() -> Path:
    """Where app.py, pages/ and sample_data/ are: inside an installed package, or beside it in a checkout."""
    package = Path(__file__).parent
    return package / "app" if (package / "app" / "app.py").exists() else package.parent
