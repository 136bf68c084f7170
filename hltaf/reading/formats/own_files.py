"""Reading hltaf's own CSV files back without the apostrophes that guard spreadsheets against formulas."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from hltaf.output import unguarded
from hltaf.reading.grid import Grid, Loaded

OWN_HEADERS = (
    {"user", "rank", "item"},
    {"item", "level_1"},
    {"category", "parent", "title"},
    {"user", "kind", "score"},
)


def as_written(grid: Grid) -> Grid:
    """Take the guarding apostrophes off a file that hltaf wrote. In anybody else's they are part of the text."""
    if not any(own <= set(row) for row in grid.sample[:1] for own in OWN_HEADERS):
        return grid

    def load(skip: int, width: int, positions: Sequence[int]) -> Loaded:
        loaded = grid.load(skip, width, positions)
        cells = (unguarded(pd.Series(pd.array(column, "str"))) for column in loaded.columns)
        return loaded._replace(columns=[pa.chunked_array([column.tolist()], pa.string()) for column in cells])

    return replace(grid, load=load)
