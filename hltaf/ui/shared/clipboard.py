"""A button that copies a text. Streamlit's own goes with the tables' downloads, which config.toml turns off."""

import streamlit as st

LOOK = """
button {
  font: inherit; padding: 0.5rem 0.9rem; border: 0; border-radius: var(--st-base-radius);
  color: white; background: var(--st-primary-color); cursor: pointer;
}
"""
COPY = """
export default function ({data, parentElement}) {
  const button = parentElement.querySelector("button");
  button.textContent = data.label;
  // navigator.clipboard is missing on a server without HTTPS.
  button.onclick = () => {
    const fill = event => { event.clipboardData.setData("text/plain", data.text); event.preventDefault(); };
    document.addEventListener("copy", fill);
    button.textContent = document.execCommand("copy") ? "Copied" : "Select the text below, and copy it";
    document.removeEventListener("copy", fill);
  };
}
"""


def copy_button(label: str, text: str) -> None:
    """Draw the button. A test without a browser gets none."""
    if "User-Agent" in st.context.headers:
        copier = st.components.v2.component("hltaf_copier", html="<button></button>", css=LOOK, js=COPY)
        copier(data={"label": label, "text": text})
