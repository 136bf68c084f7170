"""The Streamlit app's parts: session state, background jobs, figures, panels and safe text."""
