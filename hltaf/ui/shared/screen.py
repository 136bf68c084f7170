"""How wide the page is, which Streamlit does not say, and which the map must know to fit its text."""

import streamlit as st

PROJECTOR, PHONE, STACKED = 1232, 364, 615  # pixels inside the margins; under the last, columns stack
COLUMN_GAP = 16
REPORT_WIDTH = """
export default function ({data, setStateValue}) {
  const page = document.querySelector('[data-testid="stMainBlockContainer"] > div');
  let timer;
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    const width = Math.round(page.clientWidth);
    const isOther = width < data.known || width > data.known + 20;
    if (width && isOther) timer = setTimeout(setStateValue, 150, "width", width);
  });
  if (page) observer.observe(page);
  return () => { clearTimeout(timer); observer.disconnect(); };
}
"""


def _page_width() -> int:
    told = st.session_state.get("ruler", {}).get("width")
    if isinstance(told, int):
        st.session_state["page_width"] = min(max(told, 240), 2000)
    return int(
        st.session_state.get("page_width", PHONE if "Mobile" in st.context.headers.get("User-Agent", "") else PROJECTOR)
    )


def measure() -> None:
    if "User-Agent" in st.context.headers:
        ruler = st.components.v2.component("hltaf_ruler", js=REPORT_WIDTH)
        ruler(data={"known": _page_width()}, key="ruler", on_width_change=lambda: None)


def column_width(share: float) -> int:
    width = _page_width()
    return width if width <= STACKED else int(share * width - COLUMN_GAP)
