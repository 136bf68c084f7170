"""A workbook of categories and items, ready to filter."""

import io
from typing import Any

import pandas as pd
import xlsxwriter

from hltaf.business.figures import figures_with_hidden
from hltaf.data.statement import dates_of, statement_of
from hltaf.errors import HltafError
from hltaf.exports.tables import category_table
from hltaf.project.model import Project
from hltaf.tree.categories import CategoryTree

MOST_ROWS = 1_048_575  # Excel's limit, less the header
WIDEST = 45  # letters in a column of text, so that several columns stay on the screen
NUMBER_WIDTH = 12  # enough for 1,234,567.89
NUMBER_FORMATS = {"Revenue": "#,##0.00", "Amount": "#,##0.00", "Share": "0.0%", "Trend": "+0%;-0%;0%", "Units": "#,##0"}


def _categories(tree: CategoryTree) -> pd.DataFrame:
    table = category_table(tree).set_index("category")
    sales = figures_with_hidden(tree)
    tops = [tree.path(category)[0] for category in table.index]
    columns = {
        "Title": table["title"],
        "Level": table["level"],
        "Top category": table["title"][tops].array,
        "Inside": table["title"].reindex(table["parent"]).array,
        "Typical items": [" · ".join(tree.representatives(category)) for category in table.index],
        "Items": table["items"],
        tree.data.crowd_word.capitalize(): table["users"],
        "Units": table["units"].astype(float),
        "Revenue": table["revenue"],
        "Share": sales.share[table.index] if sales else None,
        "Trend": table["trend"],
        "Hidden": pd.Series("yes", table.index).where(tree.hidden[table.index]),
        "Category": table.index,
        "Parent": table["parent"],
    }
    return pd.DataFrame(columns)


def _items(tree: CategoryTree) -> pd.DataFrame:
    data = tree.data
    frame = tree.to_frame()
    sales = figures_with_hidden(tree)
    figures = {data.crowd_word.capitalize(): data.item_users}
    if sales:
        figures["Units"] = sales.by_item(sales.row_units)
    if sales and sales.has_money:
        figures["Revenue"] = sales.item_values
    levels = {f"title_{n}": "Top category" if n == tree.depth else f"Level {n}" for n in range(tree.depth, 0, -1)}
    table = frame[["item", "name", *levels]].join(pd.DataFrame(figures, data.item_ids), on="item")
    marks = {name: frame[name].map({True: "yes"}) for name in ("hidden", "placed_by_name") if name in frame}
    table = table.assign(**marks, category=frame["level_1"]).rename(columns=levels)
    return table.rename(columns=lambda name: name.replace("_", " ").capitalize())


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Write a cell as text, never as a formula or a link. XlsxWriter would take "<r>" for its own rich text."""
    if text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def _add_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    """Add a table as a sheet with filters and a frozen header. Empty columns are left out."""
    sheet = book.add_worksheet(name)
    table = table.dropna(axis=1, how="all").reset_index(drop=True)
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True, "bottom": 1}))
    for column, (heading, cells) in enumerate(table.items()):
        is_text = not pd.api.types.is_numeric_dtype(cells)
        cell_width = min(cells.str.len().quantile(0.9) + 2, WIDEST) if is_text else NUMBER_WIDTH
        heading_width = len(heading) + 4  # with the filter's button
        number_format = book.add_format({"num_format": NUMBER_FORMATS.get(heading, "General")})
        sheet.set_column(column, column, max(heading_width, cell_width), number_format)
        for row, cell in cells.dropna().items():
            if is_text:
                _write_text(sheet, row + 1, column, cell)
            else:
                sheet.write_number(row + 1, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def to_xlsx(project: Project) -> bytes:
    """Write a workbook with the sheets Categories, Items, About and, where there is money, Net sales."""
    tree = project.require_tree()
    if len(tree.data.item_ids) + len(tree.data.unsold) > MOST_ROWS:
        raise HltafError(f"A sheet holds at most {MOST_ROWS:,} items. Export the formats csv and categories instead.")
    sales = figures_with_hidden(tree)
    about = [project.name, "Level 1 is the most specific. Each level divides the whole catalogue.", project.credit]
    dates = dates_of(tree.data)
    statement = statement_of(tree.data)
    about += [dates and f"Dates: {dates}.", *(statement.remarks if statement else [])]
    if sales and sales.currency:
        about.append(f"Revenue is in {sales.currency}.")
    if sales and sales.compared:
        about.append(f"The trend is of {sales.value_word}: {sales.trend_words}.")
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        _add_sheet(book, "Categories", _categories(tree))
        _add_sheet(book, "Items", _items(tree))
        if statement:
            _add_sheet(book, "Net sales", pd.DataFrame(statement.table()).set_axis(["Step", "Amount", "From"], axis=1))
        notes = book.add_worksheet("About")
        for row, line in enumerate(filter(None, about)):
            _write_text(notes, row, 0, line)
    return buffer.getvalue()
