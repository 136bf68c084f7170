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
from hltaf.reading.product_export import ProductExport, export_to_publish
from hltaf.recommend.availability import as_ordered
from hltaf.recommend.companions import surprise
from hltaf.shops.import_file import csv_parts
from hltaf.shops.platform import MOST_LINKS, Listing, PublishOptions, Update
from hltaf.text.meaning.embedding import AUTOMATIC, Meaning
from hltaf.tree.categories import CategoryTree
from hltaf.tree.doubt import chance_warning, doubt_about, standing_warnings
from hltaf.tree.placing import for_placing, items_beside
from hltaf.tree.space import model_for

CANDIDATES = MOST_LINKS + 2  # of each kind of link, since the shop may have some of them already
MOST_NAMED = 5  # categories in a warning, so that it stays one short paragraph


@dataclass(frozen=True)
class Publication:
    """The files for a shop's importer, and a preview of what they will do.

    Attributes:
        platform: "Shopify" or "WooCommerce".
        file: The CSV file to import. It has only the products that change.
        undo_file: Imported in the same way, it puts back what the export had.
        changes: The cells that change: `product, column, old, new`.
        unplaced: The products that get no category.
        unmatched: The items that were sold, and that the export lacks.
        summary: What changes, and what shoppers will see.
        steps: What to do with the file.
        warnings: What to think about before importing.
        left_alone: The products that are not in the files because an import could harm them: `product, reason`.
        preview: The same as `changes`, with names in place of ids.
        parts: `file` in pieces that the importer takes. There are several only where it is too large.
        undo_parts: The same for `undo_file`.
    """

    platform: str
    file: bytes
    undo_file: bytes
    changes: pd.DataFrame
    unplaced: list[str]
    unmatched: list[str]
    summary: str
    steps: tuple[str, ...]
    warnings: tuple[str, ...]
    left_alone: pd.DataFrame
    preview: pd.DataFrame
    parts: tuple[bytes, ...]
    undo_parts: tuple[bytes, ...]


def _assignment(
    tree: CategoryTree, titles: pd.Series, members: sp.csr_matrix, meaning: Meaning, progress: Progress
) -> np.ndarray:
    """Return each product's level-1 category: its best seller's, or else one by its name; -1 if it is to have none."""
    users = sp.csr_matrix(members.multiply(tree.data.item_users[:, None] + 1))
    beside = np.asarray(users.argmax(axis=0)).ravel()
    is_unsold = members.getnnz(axis=0) == 0
    if is_unsold.any():
        names = pd.Index(titles[is_unsold], dtype="str")
        id_by_name = {name: item for item, name in tree.data.unsold.items()}
        ids = pd.Index([id_by_name.get(name, "") for name in names], dtype="str")
        beside[is_unsold] = items_beside(tree, ids, names, model_for(tree, meaning)(progress))
    category = np.append(for_placing(tree).category, -1)[beside]
    return np.where(tree.hidden[category], -1, category)


def _menu_path(tree: CategoryTree, path: list[int]) -> list[str]:
    """Return the titles along a path, without a step that only repeats the one above it."""
    titles = [" ".join(tree.title(category).split()) for category in path]
    steps = titles[:1]
    for title, above, title_above in zip(titles[1:], path, titles, strict=False):
        if title not in (title_above, tree.own_title(above)):
            steps.append(title)
    return steps


def _listings(
    tree: CategoryTree, keys: pd.Index, assignment: np.ndarray, members: sp.csr_matrix, may_link: np.ndarray
) -> dict[str, Listing]:
    """Give each placed product its path and links.

    Complementary products share its orders more often than chance would have it. Related ones are the best sellers of
    its nearest categories.
    """
    data = tree.data
    baskets = ((data.matrix if data.orders is None else data.orders) @ members).astype(np.int32)
    baskets_of_product = baskets.T.tocsr()
    popularity = baskets.getnnz(axis=0).astype(float)
    paths = {category: tree.path(category) for category in np.unique(assignment[assignment >= 0]).tolist()}
    menu_paths = {category: _menu_path(tree, path) for category, path in paths.items()}
    best_sellers: dict[int, list[int]] = {}
    by_popularity = np.argsort(-popularity, kind="stable")
    for product in by_popularity[may_link[by_popularity]].tolist():
        for category in paths[assignment[product]]:
            best_sellers.setdefault(category, []).append(product)

    listings = {}
    for product in np.flatnonzero(assignment >= 0).tolist():
        shared_baskets = (baskets_of_product[product] @ baskets).toarray().ravel()
        scores = surprise(shared_baskets, popularity, product) * may_link
        companions = np.flatnonzero(scores > 0)
        complementary = companions[np.argsort(-scores[companions], kind="stable")][:CANDIDATES].tolist()
        ancestors = [category for category in paths[assignment[product]][::-1] if not tree.is_leftover(category)]
        near = (one for category in ancestors for one in best_sellers.get(category, [])[: 2 * CANDIDATES + 1])
        taken = {product, *complementary[: CANDIDATES // 2]}
        related = [one for one in dict.fromkeys(near) if one not in taken][:CANDIDATES]
        path = menu_paths[assignment[product]]
        listings[keys[product]] = Listing(path, keys[related].tolist(), keys[complementary].tolist())
    return listings


def _members(tree: CategoryTree, export: ProductExport, product_of_variant: np.ndarray) -> sp.csr_matrix:
    """Return an (items, products) matrix that says which of the export's products each item of the log is."""
    ids, names, item = as_ordered(tree.data)
    variant = export.match(ids, names)[0]
    is_found = variant >= 0
    if not is_found.any():
        raise HltafError(f"No product of {export.name} is in this project. Use the export of the same shop.")
    shape = (len(tree.data.item_ids), product_of_variant.max() + 1)
    return binary_matrix(item[is_found], product_of_variant[variant[is_found]], shape)


def _changes(update: Update, headers: dict[str, str], titles: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """List the cells that change, as they are in the files and as the preview shows them."""
    rows, columns = np.nonzero((update.before != update.after).to_numpy())
    keys = update.before.columns[columns]
    changes = pd.DataFrame(
        {
            "product": titles.loc[update.before.index[rows]].to_numpy(),
            "column": [headers[key].partition(" (")[0] for key in keys],
            "old": update.before.to_numpy()[rows, columns],
            "new": update.after.to_numpy()[rows, columns],
        }
    )
    in_words = {side: list(map(update.in_words, keys, changes[side])) for side in ("old", "new")}
    return changes, changes.assign(**in_words)


def _warnings_about_tree(tree: CategoryTree, assignment: np.ndarray) -> list[str]:
    """Warn if the categories that these products get are doubtful, or need a name."""
    sent = {category for lowest in np.unique(assignment[assignment >= 0]).tolist() for category in tree.path(lowest)}
    if not sent:
        return []
    warnings = [*standing_warnings(tree), doubt_about(tree) or chance_warning(tree)]
    broadest_first = sorted(sent, key=lambda category: (-tree.level_of(category), category))
    unnamed = [category for category in broadest_first if tree.needs_name(category)]
    if titles := list(dict.fromkeys(f"“{tree.title(category)}”" for category in unnamed)):
        more = [f"{len(titles) - MOST_NAMED:,} more"] if len(titles) > MOST_NAMED else []
        warnings.append(
            f"hltaf found no good name for {spoken_list(titles[:MOST_NAMED] + more)}. "
            "Rename or hide such categories before shoppers see them."
        )
    return list(filter(None, warnings))


def _summary(export: ProductExport, update: Update, changed: int, placed_by_name: int, part_count: int) -> str:
    """Say how many products change, and what the owner and the shoppers will see."""
    products = counted(export.variants["product"].nunique(), "product")
    sentences = [f"{export.platform.name}: {changed:,} of {products} change."]
    if not changed:
        return f"{sentences[0]} There is nothing to import."
    if placed_by_name:
        sentences.append(f"{placed_by_name:,} never sold, and got a category by name.")
    sentences += [*update.notes, export.stock_note()]
    if part_count > 1:
        sentences.append(f"The file is too large for the importer, so it comes in {part_count} parts. Import each.")
    return " ".join(filter(None, sentences))


def _checked_prefix(prefix: str | None) -> str | None:
    if prefix is None:
        return None
    if not prefix.strip() or set(prefix) & set(",>:\\"):
        raise HltafError(
            "The prefix marks hltaf's categories. Give a word or two without a comma, a colon, a backslash or “>”."
        )
    return " ".join(prefix.split())


def publish(
    tree: CategoryTree | Project,
    products: Any,
    *,
    prefix: str | None = None,
    replace_categories: bool = False,
    replace_links: bool = False,
    trust_paths: bool = False,
    meaning: Meaning = AUTOMATIC,
    progress: Progress = silent,
) -> Publication:
    """Make a file that gives a shop's products the tree's categories, and links to each other.

    Nothing is sent anywhere. What the shop has is kept, unless it is to be replaced.

    Args:
        tree: The tree, or a project that has one.
        products: The shop's product export, as a path, an open file or a DataFrame. An export in several parts is a
            list of these, or an archive.
        prefix: What Shopify's tags begin with, or the WooCommerce category that holds ours. By default that is "hltaf"
            in Shopify, and in WooCommerce the export's own word for categories.
        replace_categories: Whether to drop the shop's own tags or categories.
        replace_links: Whether to drop the shop's own links, even those that a Shopify export does not show.
        trust_paths: Whether a WooCommerce path such as "Dogs > 10 kg" is known to be a category and its subcategory.
            By default it might be one name, and its products are left alone.
        meaning: The sentence model that places products that never sold, as in `learn`.
        progress: Hears of a model's download.

    Returns:
        The file, one that undoes it, and a preview.

    Example:
        >>> publication = hltaf.publish(tree, "products.csv")
        >>> print(publication.summary, *publication.warnings)
        >>> Path("update.csv").write_bytes(publication.file)
    """
    tree = tree.require_tree() if isinstance(tree, Project) else tree
    given_names = frozenset(name for edit in tree.edits if edit.kind == "rename" for name in edit.value)
    options = PublishOptions(_checked_prefix(prefix), replace_categories, replace_links, trust_paths, given_names)
    export = export_to_publish(products)
    platform = export.platform
    product_of_variant, keys = pd.factorize(export.variants["product"])
    members = _members(tree, export, product_of_variant)
    titles = export.variants["title"].groupby(product_of_variant).first()
    assignment = _assignment(tree, titles, members, meaning, progress)
    is_placed = assignment >= 0
    may_link = export.variants["for_sale"].groupby(product_of_variant).any().to_numpy() & is_placed
    listings = _listings(tree, keys, assignment, members, may_link)
    update = platform.update(export.table, export.headers, listings, options)

    titles = titles.set_axis(keys)
    headers = {key: names[0] for key, names in platform.columns.items()} | export.headers
    changed = update.before.index[(update.before != update.after).any(axis=1)].unique()
    is_sent = update.before.index.isin(changed)
    new_rows = update.after[is_sent].rename(columns=headers)
    old_rows = update.before[is_sent].rename(columns=headers)
    parts = csv_parts(new_rows, platform.most_bytes)
    changes, preview = _changes(update, headers, titles)

    is_changed = keys.isin(changed)
    placed_by_name = int(np.count_nonzero(is_changed & is_placed & (members.getnnz(axis=0) == 0)))
    warnings = _warnings_about_tree(tree, assignment[is_changed]) + update.warnings
    if update.left_alone:
        warnings.append(
            f"hltaf leaves {counted(len(update.left_alone), 'product')} alone, because an import could spoil the "
            "categories or links there. Mend the listed causes and export again, or add the categories by hand."
        )
    left_alone = {"product": titles.loc[list(update.left_alone)].tolist(), "reason": list(update.left_alone.values())}
    return Publication(
        platform=platform.name,
        file=csv_parts(new_rows)[0],
        undo_file=csv_parts(old_rows)[0],
        changes=changes,
        unplaced=titles[~is_placed].tolist(),
        unmatched=tree.data.item_names[(members.getnnz(axis=1) == 0) & ~tree.hidden_items].tolist(),
        summary=_summary(export, update, len(changed), placed_by_name, len(parts)),
        steps=platform.steps,
        warnings=tuple(warnings),
        left_alone=pd.DataFrame(left_alone, dtype="str"),
        preview=preview,
        parts=parts,
        undo_parts=csv_parts(old_rows, platform.most_bytes),
    )
