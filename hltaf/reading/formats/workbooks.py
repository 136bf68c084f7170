"""The sheets of xlsx, xls and ods files."""

import io
import re
import zipfile

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from hltaf.errors import HltafError
from hltaf.reading import limits
from hltaf.reading.formats.files import File
from hltaf.reading.grid import (
    Grid,
    grid_of_rows,
)


def _too_many_cells(name: str) -> HltafError:
    return HltafError(f"A sheet of {name} spans more than the limit of {limits.MOST_CELLS:,} cells. Save it as CSV.")


def _check_sheet_spans(file: File) -> None:
    """Refuse a sheet with a far-off cell before Calamine allocates its whole rectangle."""
    with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                xml = archive.read(member)
                filled = rb' r="([A-Z]{2,3})\d+"[^>/]*>'
                widest = max(set(re.findall(filled, xml)), key=lambda letters: (len(letters), letters), default=b"Z")
                columns = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(widest)))
                last = re.match(
                    rb"[^>]*? r=\"[A-Z]+(\d+)", xml[xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0)) :][:200]
                )
                if last and columns * int(last[1]) > limits.MOST_CELLS:
                    raise _too_many_cells(file.name)


def sheets_in(file: File) -> list[Grid]:
    """Return a grid for each visible sheet that has cells."""
    grids = []
    try:
        if file.content.startswith(b"PK"):
            _check_sheet_spans(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.content))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for about in [sheet for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or sheets:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.height * sheet.width > limits.MOST_CELLS:
                raise _too_many_cells(file.name)
            if sheet.height:
                grids.append(grid_of_rows(file.name, "a spreadsheet", sheet.to_python()))
                grids[-1].part = about.name
    except (HltafError, KeyboardInterrupt):
        raise
    except PasswordError as error:
        raise HltafError(f"{file.name} has a password. Save a copy without one.") from error
    except BaseException as error:  # a panic in calamine's Rust code is not an Exception
        raise HltafError(
            f"{file.name} is damaged or is not a spreadsheet. Open it, and save it again as xlsx or CSV."
        ) from error
    if not grids:
        raise HltafError(f"{file.name} is empty. Export it again, and check that it has rows.")
    return grids
