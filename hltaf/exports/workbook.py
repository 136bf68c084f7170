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

MOST_ROWS, WIDEST = 1_048_575, 45
NUMBER_FORMATS = {"Revenue": "#,##0.00", "Amount": "#,##0.00", "Share": "0.0%", "Trend": "+0%;-0%;0%", "Units": "#,##0"}


def _categories(tree: CategoryTree) -> pd.DataFrame:
    table, sales = category_table(tree).set_index("category"), figures_with_hidden(tree)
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
    data, frame, sales = tree.data, tree.to_frame(), figures_with_hidden(tree)
    figures = {data.crowd_word.capitalize(): data.item_users}
    if sales:
        figures |= {"Units": sales.by_item(sales.row_units)} | (
            {"Revenue": sales.item_values} if sales.has_money else {}
        )
    levels = {f"title_{n}": "Top category" if n == tree.depth else f"Level {n}" for n in range(tree.depth, 0, -1)}
    table = frame[["item", "name", *levels]].join(pd.DataFrame(figures, data.item_ids), on="item")
    marks = {name: frame[name].map({True: "yes"}) for name in ("hidden", "placed_by_name") if name in frame}
    table = table.assign(**marks, category=frame["level_1"]).rename(columns=levels)
    return table.rename(columns=lambda name: name.replace("_", " ").capitalize())


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    """Never a formula or a link. XlsxWriter would pass on what looks like its own rich text as XML."""
    if text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def _add_sheet(book: Any, name: str, table: pd.DataFrame) -> None:
    sheet, table = book.add_worksheet(name), table.dropna(axis=1, how="all").reset_index(drop=True)
    sheet.write_row(0, 0, table.columns, book.add_format({"bold": True, "bottom": 1}))
    for column, (heading, cells) in enumerate(table.items()):
        is_text = not pd.api.types.is_numeric_dtype(cells)
        width = max(len(heading) + 4, min(cells.str.len().quantile(0.9) + 2, WIDEST) if is_text else 12)
        sheet.set_column(column, column, width, book.add_format({"num_format": NUMBER_FORMATS.get(heading, "General")}))
        for row, cell in cells.dropna().items():
            _write_text(sheet, row + 1, column, cell) if is_text else sheet.write_number(row + 1, column, cell)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table), table.shape[1] - 1)


def to_xlsx(project: Project) -> bytes:
    tree, buffer = project.require_tree(), io.BytesIO()
    if len(tree.data.item_ids) + len(tree.data.unsold) > MOST_ROWS:
        raise HltafError(f"A sheet holds at most {MOST_ROWS:,} items. Export the formats csv and categories instead.")
    sales = figures_with_hidden(tree)
    about = [project.name, "Level 1 is the most specific. Each level divides the whole catalogue.", project.credit]
    dates, statement = dates_of(tree.data), statement_of(tree.data)
    about += [dates and f"Dates: {dates}.", *(statement.remarks if statement else [])]
    if sales and sales.currency:
        about.append(f"Revenue is in {sales.currency}.")
    if sales and sales.compared:
        about.append(f"The trend is of {sales.value_word}: {sales.trend_words}.")
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        _add_sheet(book, "Categories", _categories(tree))
        _add_sheet(book, "Items", _items(tree))
        if statement:
            _add_sheet(book, "Net sales", pd.DataFrame(statement.table()).set_axis(["Step", "Amount", "From"], axis=1))
        notes = book.add_worksheet("About")
        for row, line in enumerate(filter(None, about)):
            _write_text(notes, row, 0, line)
    return buffer.getvalue()
