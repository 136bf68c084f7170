"""What Streamlit leaves to the browser: the page's width, which the map needs to fit its text, and its scrolling."""

import streamlit as st

# Widths in pixels, inside the page's margins.
PROJECTOR = 1232
PHONE = 364
STACKED = 615  # On a narrower page, Streamlit stacks the columns.
NARROWEST = 240  # The width that a browser reports is kept between this and the next.
WIDEST = 2000
COLUMN_GAP = 16  # Streamlit leaves this between two columns.
REPORT_WIDTH = """
export default function ({data, setStateValue}) {
  const page = document.querySelector('[data-testid="stMainBlockContainer"] > div');
  let timer;
  // A report reruns the page that it came from, which would undo a click that is leading to another.
  const report = width => {
    const isRunning = document.querySelector('[data-test-script-state=running]');
    if (isRunning || Date.now() - window.hltafClicked < 1000) timer = setTimeout(report, 150, width);
    else setStateValue("width", width);
  };
  if (!("hltafClicked" in window)) {
    window.hltafClicked = 0;
    addEventListener("pointerup", () => { window.hltafClicked = Date.now(); }, true);
  }
  const observer = new ResizeObserver(() => {
    clearTimeout(timer);
    const width = Math.round(page.clientWidth);
    const isOther = width < data.known || width > data.known + 20;
    if (width && isOther) timer = setTimeout(report, 150, width);
  });
  if (page) observer.observe(page);
  return () => { clearTimeout(timer); observer.disconnect(); };
}
"""
SCROLL_UP = """
export default function ({data}) {
  if (window.hltafPage && window.hltafPage !== data) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
  window.hltafPage = data;
}
"""
SCROLL_TO_NEWS = """
export default function ({data}) {
  if (window.hltafNews !== data) document.querySelector('[data-testid="stMain"]')?.scrollTo(0, 0);
  window.hltafNews = data;
}
"""


def _page_width() -> int:
    """Return the width that the browser last reported, or a guess until it has."""
    told = st.session_state.get("ruler", {}).get("width")
    if isinstance(told, int):
        st.session_state["page_width"] = min(max(told, NARROWEST), WIDEST)
    guess = PHONE if "Mobile" in st.context.headers.get("User-Agent", "") else PROJECTOR
    return int(st.session_state.get("page_width", guess))


def measure() -> None:
    """Have the browser report the page's width, now and whenever it changes."""
    if "User-Agent" in st.context.headers:
        ruler = st.components.v2.component("hltaf_ruler", js=REPORT_WIDTH)
        ruler(data={"known": _page_width()}, key="ruler", on_width_change=lambda: None)


def open_at_top(title: str) -> None:
    """Scroll a newly opened page to its top. Streamlit would leave it as far down as the last one was."""
    if "User-Agent" in st.context.headers:
        st.components.v2.component("hltaf_scroller", js=SCROLL_UP)(data=title, key="scroller")


def scroll_up_for(news: str) -> None:
    """Scroll to the top, once for each text, when something has appeared there that the visitor should see."""
    if "User-Agent" in st.context.headers:
        st.components.v2.component("hltaf_news", js=SCROLL_TO_NEWS)(data=news, key="news")


def column_width(share: float) -> int:
    """Return the pixels of a column that takes this share of the page."""
    width = _page_width()
    return width if width <= STACKED else int(share * width - COLUMN_GAP)
