"""From a tree and a shop's product export to a file for that shop's own importer."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from hltaf.data.interactions import binary_matrix
from hltaf.errors import HltafError
from hltaf.phrases import counted, spoken_list
from hltaf.progress import Progress, silent
from hltaf.project.model import Project
from hltaf.reading.product_export import ProductExport, open_product_export
from hltaf.recommend.availability import as_ordered
from hltaf.recommend.companions import surprise
from hltaf.shops.platform import DEFAULT_PREFIX, Listing, Wishes, platforms
from hltaf.text.meaning.embedding import AUTOMATIC, Meaning, ModelUnavailable, embedder_for
from hltaf.text.meaning.kinds import kinds_of_more
from hltaf.tree.categories import CategoryTree
from hltaf.tree.homes import homes_by_name

LINKS = 6  # candidates of each kind


@dataclass(frozen=True)
class Publication:
    platform: str
    file: bytes
    undo_file: bytes  # imported in the same way, it puts back what the export had
    changes: pd.DataFrame  # product, column, old, new
    unplaced: list[str]  # products that get no category
    unmatched: list[str]  # items that were sold, and that the export lacks
    summary: str
    steps: tuple[str, ...]


def _homes(
    tree: CategoryTree, titles: pd.Series, members: sp.csr_matrix, meaning: Meaning, progress: Progress
) -> np.ndarray:
    """(products,) the level-1 category of its best seller, or else one by its name; -1 if it is to have none."""
    users = sp.csr_matrix(members.multiply(tree.data.item_users[:, None] + 1))
    home, is_sold = tree.assignment[0, np.asarray(users.argmax(axis=0)).ravel()], members.getnnz(axis=0) > 0
    names, keys = pd.Index(titles[~is_sold], dtype="str"), np.full(np.count_nonzero(~is_sold), "", object)
    if tree.kinds and len(names):
        try:
            embed = embedder_for(meaning, tree.data.product_words.language, progress)
        except ModelUnavailable:
            embed = None
        kinds = kinds_of_more(tree.data.products.names, names, embed)
        keys = np.where(kinds.is_sure, kinds.key_of_item(), "")
    home[~is_sold] = homes_by_name(tree, names, keys)
    return np.where((home < 0) | tree.hidden[home] | tree.forest.unplaced[home], -1, home)


def _entries(
    tree: CategoryTree, keys: pd.Index, home: np.ndarray, members: sp.csr_matrix, may_link: np.ndarray
) -> dict[str, Listing]:
    """Complementary products share its orders beyond chance, and related ones are its nearest in the tree."""
    data, entries = tree.data, {}
    baskets = ((data.matrix if data.orders is None else data.orders) @ members).astype(np.int32)
    by_product, overall = baskets.T.tocsr(), baskets.getnnz(axis=0).astype(float)
    paths = {category: tree.path(category) for category in np.unique(home[home >= 0]).tolist()}
    inside: dict[int, list[int]] = {}
    for product in (one for one in np.argsort(-overall, kind="stable").tolist() if may_link[one]):
        for category in paths.get(home[product], []):
            inside.setdefault(category, []).append(product)
    for product in np.flatnonzero(home >= 0).tolist():
        merit = surprise((by_product[product] @ baskets).toarray().ravel(), overall, product) * may_link
        together = [one for one in np.argsort(-merit, kind="stable")[:LINKS].tolist() if merit[one] > 0]
        path = paths[home[product]]
        kin = [category for category in path[::-1] if not tree.is_leftover(category)]
        near = dict.fromkeys(one for category in kin for one in inside.get(category, [])[: 2 * LINKS + 1])
        alike = [one for one in near if one != product and one not in together[: LINKS // 2]][:LINKS]
        titles = [" ".join(tree.title(category).split()) for category in path]
        steps = [
            title
            for n, title in enumerate(titles)
            if not n or (title != titles[n - 1] and titles[n] != tree.own_title(path[n - 1]))
        ]
        entries[keys[product]] = Listing(steps, keys[alike].tolist(), keys[together].tolist())
    return entries


def _opened(source: Any) -> ProductExport:
    if (export := open_product_export(source)) is None:
        names = spoken_list([platform.name for platform in platforms()]).replace(" and ", " or ")
        raise HltafError(f"That file is no product export of {names}. Export all products there as CSV, and give that.")
    if lacking := [export.platform.columns[key][0] for key in export.platform.needed if key not in export.headers]:
        raise HltafError(
            f"{export.grid.name} lacks the column {spoken_list(lacking)}, so an import could erase what the shop has "
            "there. Export the products again, with all columns."
        )
    return export


def publish(
    tree: CategoryTree | Project,
    products: Any,
    *,
    prefix: str = DEFAULT_PREFIX,
    replace_categories: bool = False,
    replace_links: bool = False,
    meaning: Meaning = AUTOMATIC,
    progress: Progress = silent,
) -> Publication:
    """`products` is the shop's product export. What the shop has is kept, unless it is to be replaced."""
    tree, export = tree.require_tree() if isinstance(tree, Project) else tree, _opened(products)
    if not prefix.strip() or set(prefix) & set(",>:"):
        raise HltafError("The prefix marks hltaf's categories. Give a word or two without a comma, a colon or “>”.")
    data, variants, platform = tree.data, export.variants, export.platform
    (product, keys), (ids, names, item) = pd.factorize(variants["product"]), as_ordered(data)
    row = export.match(ids, names)[0]
    if not (row >= 0).any():
        raise HltafError(f"No product of {export.grid.name} is in this project. Use the export of the same shop.")
    members = binary_matrix(item[row >= 0], product[row[row >= 0]], (len(data.item_ids), len(keys)))
    titles = variants["title"].groupby(product).first()
    home = _homes(tree, titles, members, meaning, progress)
    may_link = variants["for_sale"].groupby(product).any().to_numpy() & (home >= 0)
    wishes = Wishes(prefix.strip(), replace_categories, replace_links)
    headers = {key: export.headers.get(key, names[0]) for key, names in platform.columns.items()}
    old, new = (
        platform.importable(export.table, entries, wishes).rename(columns=headers)
        for entries in (None, _entries(tree, keys, home, members, may_link))
    )
    rows, columns = np.nonzero((old != new).to_numpy())
    changes = pd.DataFrame(
        {
            "product": titles.set_axis(keys).reindex(old.index).to_numpy()[rows],
            "column": old.columns.str.replace(r" \(.*", "", regex=True)[columns],
            "old": old.to_numpy()[rows, columns],
            "new": new.to_numpy()[rows, columns],
        }
    )
    unmatched = data.item_names[(members.getnnz(axis=1) == 0) & ~tree.hidden_items].tolist()
    by_name = np.count_nonzero((home >= 0) & (members.getnnz(axis=0) == 0))
    summary = f"{platform.name}: {len(set(rows)):,} of {counted(len(old), 'product')} change."
    summary += f" {by_name:,} never sold, and got a category by name." if by_name else ""
    if not export.headers.keys() >= {key for key, header in headers.items() if header in new}:
        summary += " The export does not show links between products, so the import replaces any that the shop has."
    files = (table.to_csv(index=False, lineterminator="\n").encode() for table in (new, old))
    return Publication(
        platform.name, next(files), next(files), changes, titles[home < 0].tolist(), unmatched, summary, platform.steps
    )
