"""The cells of WooCommerce's files that hold lists, and the paths of categories in them.

The export and the importer do not agree. The export writes a category's name as shoppers see it, and joins a path with
" > ". The importer cuts at every ">", cleans each name, and makes a category if none has that name. So a cell that is
sent back unchanged can move a product.
"""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

SEPARATOR = " > "
# A zero-width space. It ends the name of the category that holds ours, which is thereby told from any of the owner's
# without showing shoppers a name of ours. WordPress keeps it in names and leaves it out of URLs.
MARK = "\u200b"
LONGEST_NAME = 200  # WordPress's limit
FORMULA_STARTS = ("=", "+", "-", "@")
# The importer would cut at these or clean them away. WordPress keeps an entity, and shows it as its character.
NEEDS_ENTITY = re.compile(r"[<>\\]|&(?=#?\w+;)|%(?=[0-9a-fA-F]{2})")
ENTITIES = {"<": "&lt;", ">": "&gt;", "\\": "&#092;", "&": "&amp;", "%": "&#037;"}
CLEANED_AWAY = re.compile(r"\\|%[0-9a-fA-F]{2}")
# An amount, such as "10 kg" or "€50", perhaps with a word after it. It is what follows ">" in "Dogs > 10 kg".
AMOUNT = re.compile(r"(?!(19|20)\d\d$)(=\s?)?[^\w\s]?\s?\d[\d.,]*\s?[^\s\d-]*( [^\s\d]+)?")
# Three amounts side by side are a level of sizes. A name with ">" is the open end of a scale, and seldom has a twin.
LEAST_AMOUNTS_FOR_A_LEVEL = 3


def unguarded(cell: str) -> str:
    """Remove the apostrophe that the export puts before a cell that a spreadsheet would run. The importer keeps it."""
    cell = cell.strip()
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def split_cell(cell: str) -> list[str]:
    """Return the values of a cell that holds a list."""
    values = (value.replace("\\,", ",").strip() for value in re.split(r"(?<!\\),", unguarded(cell)))
    return [value for value in values if value]


def join_cell(values: Iterable[str]) -> str:
    """Write a list as a cell. A space guards it against spreadsheets, because the importer trims that."""
    cell = ", ".join(value.replace(",", "\\,") for value in values)
    return f" {cell}" if cell.startswith(FORMULA_STARTS) else cell


def _written_name(name: str) -> str:
    """Write a name so that the importer finds the same category each time, and shoppers see it as it is."""
    if name.endswith("\\"):
        name += MARK  # or the next export would run it into the comma that follows
    written = NEEDS_ENTITY.sub(lambda found: ENTITIES[found[0]], name)
    as_stored = re.sub(r"&(?!#?\w+;)", "&amp;", written)
    return written if len(as_stored) <= LONGEST_NAME else _written_name(name[:-2].rstrip()[: LONGEST_NAME - 1])


def written_path(names: Iterable[str]) -> str:
    """Write a path of ours for the importer."""
    return SEPARATOR.join(map(_written_name, names))


def names_in_our_path(path: str, titles: Collection[str]) -> list[str]:
    """Cut an exported path of ours into names. A ">" stays in a name where one of `titles` has it."""
    steps = path.split(SEPARATOR)
    names = []
    while steps:
        joined = (count for count in range(len(steps), 0, -1) if SEPARATOR.join(steps[:count]) in titles)
        count = next(joined, 1)
        name = SEPARATOR.join(steps[:count])
        names.append(name if name in titles else html.unescape(name))  # older exports keep the entities
        steps = steps[count:]
    return names


def unclear_paths(cells: list[list[str]], trust_paths: bool) -> dict[str, str]:
    """Find the paths that the importer might take for another category than the one that was exported.

    Args:
        cells: The owner's paths of each product.
        trust_paths: Whether to take every " > " for the step to a subcategory.

    Returns:
        The reason for each such path.
    """
    paths = {path for cell in cells for path in cell}
    children: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for path in paths:
        steps = tuple(path.split(SEPARATOR))
        for level, name in enumerate(steps):
            children[steps[:level]].add(name)
    # The export does not tell two categories of one name apart. They show only where a product is in both.
    repeated = {path for cell in cells for path in cell if cell.count(path) > 1}

    faults: dict[tuple[str, ...], str] = {}
    for parent, names in children.items():
        amounts = {name for name in names if parent and AMOUNT.fullmatch(name)}
        spellings = Counter(name.encode().lower() for name in names)  # WordPress ignores the case of A to Z alone
        for name in names:
            category = (*parent, name)
            if ">" in name or not name.strip():
                faults[category] = f"The category “{name}” has “>” in its name."
            elif CLEANED_AWAY.search(name):
                faults[category] = f"The importer would change the name of the category “{name}”."
            elif SEPARATOR.join(category) in repeated or spellings[name.encode().lower()] > 1:
                faults[category] = f"Two categories are named “{name}”."
            elif name in amounts and len(amounts) < LEAST_AMOUNTS_FOR_A_LEVEL and not trust_paths:
                faults[category] = f"“{parent[-1]}{SEPARATOR}{name}” may be one category with “>” in its name."

    unclear = {}
    for path in paths:
        steps = tuple(path.split(SEPARATOR))
        on_the_way = (steps[: level + 1] for level in range(len(steps)))
        if reason := next((faults[category] for category in on_the_way if category in faults), None):
            unclear[path] = reason
    return unclear
