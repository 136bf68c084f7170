"""The category tree: its levels and labels, search, edits and exports."""
