"""Who sees which projects. docs/hosting.md explains the modes."""

import csv
import ipaddress
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from hltaf.errors import HltafError

LOCAL = "local"
PRIVATE = "private"
SHARED = "shared"
READ_ONLY = "read-only"
MODES = (LOCAL, PRIVATE, SHARED, READ_ONLY)
LOOPBACK_NAMES = ["localhost", "127.0.0.1", "::1"]
COMMUNITY_CLOUD = "*.streamlit.app"  # always allowed, so it says nothing of where this server is
PROXY_HEADERS = {"forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


def is_loopback(host: str | None) -> bool:
    """Return whether an address or a Host header, with or without a port, names this machine alone."""
    name = (host or "").lower()
    if name.startswith("["):
        name = name[1:].partition("]")[0]
    elif name.count(":") == 1:  # more would be an IPv6 address
        name = name.partition(":")[0]
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost"


def mode_for(address: str | None, allowed_hosts: Iterable[str] = (), headers: Mapping[str, str] | None = None) -> str:
    """Return the operator's choice of mode. Local becomes private if anything suggests that others can connect."""
    chosen = os.environ.get("HLTAF_MODE", "")
    sent = {name.lower(): text for name, text in (headers or {}).items()}
    if chosen and chosen not in MODES:
        raise HltafError(f"HLTAF_MODE is “{chosen}”. Set it to one of: {', '.join(MODES)}.")
    if chosen not in ("", LOCAL):
        return chosen
    asked_for = [sent[name].rpartition("//")[2] for name in ("host", "origin") if name in sent]
    names = [address, *(host for host in allowed_hosts if host != COMMUNITY_CLOUD), *asked_for]
    is_alone = all(map(is_loopback, names)) and not PROXY_HEADERS & sent.keys()
    return LOCAL if is_alone else PRIVATE


def show_setting(projects: Iterable[str]) -> str:
    """Spell projects as HLTAF_SHOW wants them, which is as a row of CSV."""
    return ",".join('"' + name.replace('"', '""') + '"' for name in projects)


def is_shown(key: str, name: str) -> bool:
    """Return whether HLTAF_SHOW lets read-only visitors open a project, by its key, file name or name."""
    rows = csv.reader(os.environ.get("HLTAF_SHOW", "").splitlines(), skipinitialspace=True)
    shown = {entry.strip() for row in rows for entry in row} - {""}
    return bool(shown & {"*", key, f"{key}.hltaf", name})


def app_folder() -> Path:
    """Return the folder of app.py, pages/ and sample_data/: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parent
    return package / "app" if (package / "app" / "app.py").exists() else package.parent
