"""What every page uses: the frame, session state, the background worker and safe text."""
