"""Who is looking: the session, and the secret by which a browser finds its private workspace again."""

import re
import secrets
from collections.abc import Callable

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

# In local storage, since a secret in the address would travel with a pasted link, and some hosts drop cookies.
KEEP_SECRET = """
export default function ({data, setStateValue}) {
  let secret = data.fresh;
  try {
    secret = localStorage.getItem("hltaf-secret") || secret;
    if (!/^[0-9a-f]{32}$/.test(secret)) secret = data.fresh;
    localStorage.setItem("hltaf-secret", secret);
  } catch (refused) {}
  setStateValue("secret", secret);
}
"""


def session() -> str:
    """Return a random id for this tab."""
    return str(st.session_state.setdefault("session", secrets.token_hex(16)))


def secret() -> str:
    """Return the secret of this browser's workspace, or the session's id until the browser has told it."""
    return str(st.session_state.get("secret") or session())


def recognize() -> None:
    """Ask the browser for its secret, once a session, and draw nothing until it answers."""
    if "secret" in st.session_state or "User-Agent" not in st.context.headers:
        return
    ask = st.components.v2.component("hltaf_secret", js=KEEP_SECRET)
    answer = ask(data={"fresh": session()}, key="secret-keeper", on_secret_change=lambda: None).get("secret")
    if not isinstance(answer, str) or not re.fullmatch("[0-9a-f]{32}", answer):
        st.stop()
    st.session_state["secret"] = answer
    st.rerun()


def presence() -> Callable[[], bool]:
    """Return a function that tells, later and on any thread, whether this session's tab is still open."""
    context = get_script_run_ctx()
    name = context.session_id if context else ""
    return lambda: not runtime.exists() or bool(runtime.get_instance().is_active_session(name))
