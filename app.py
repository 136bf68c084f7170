"""The app's entry point, which is its Home page: streamlit run app.py"""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).parent / "pages" / "home.py"))
