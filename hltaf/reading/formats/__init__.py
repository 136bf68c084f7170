"""Bytes to grids of cells: archives, encodings, text, workbooks, JSON and the like."""
