"""What a column's name says about its role, in the languages that shop systems export."""

import re
import tomllib
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from hltaf.text.lexicon import fold

# What a name is worth as evidence of a role.
IDENTIFIED = 100  # customer_id
EXACT = 95  # sku
PLAIN_NAME = 90  # customer
LIKELY = 85  # email
NAMED = 75  # customer name
SURE = 70  # from here on, a header is believed
POSSIBLE = 50  # billing name
FAINT = 30  # a line's number, as the item
LEAST = 20  # a date of delivery, as the time; anything lower is no evidence
# And what is taken off.
UNKNOWN_WORD = 45  # which brings even the best name below SURE
VAGUE_WORD = 15  # which loses to a plain name, but stays SURE
SECOND_BEST = 10  # which only breaks ties

PLAIN_LETTERS = str.maketrans("đłıøæ", "dlioa")  # these have no accent to take off
_FILE = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).translate(PLAIN_LETTERS).split())


ENTITIES, PLAIN = ({role: _words(text) for role, text in _FILE[part].items()} for part in ("entities", "plain"))
ID, NAME, PRODUCT_CODES, EMAIL = (_words(_FILE[name]) for name in ("id", "name", "product_codes", "email"))
FILLER, DESCRIBES, STAFF, LINE = (_words(_FILE[name]) for name in ("filler", "describes", "staff", "line"))
BRANCH = _words(_FILE["branch"])
DESCRIBES |= BRANCH
TOTALS = _words(_FILE["totals"])
UNITS = _words(_FILE["units"])
SIDE_TIMES = _words(_FILE["side_times"])
SIDE_MONEY = _words(_FILE["side_money"])
KNOWN = frozenset().union(
    *ENTITIES.values(), ID, NAME, PRODUCT_CODES, EMAIL, *PLAIN.values(), FILLER, DESCRIBES, STAFF, LINE, TOTALS, UNITS
)
SALES = _words(_FILE["sales"])
WEAK_ENTITIES = {"session", "account", "page", "post", "content", "stock", "sale", "job", "menu", "playlist", "partner"}
PHRASES = {
    phrase.strip(): word
    for word, phrases in _FILE["phrases"].items()
    for phrase in fold(phrases).translate(PLAIN_LETTERS).split(",")
}
PHRASE = re.compile(rf"\b({'|'.join(sorted(PHRASES, key=len, reverse=True))})\b")
MOST_PARTS = 4  # known words that one run of letters is cut into


def _parts(word: str, most: int = MOST_PARTS) -> list[str] | None:
    """Cut a word such as ORDERLINENUMBER into known words, if it is made of them."""
    if word in KNOWN:
        return [word]
    if single := next(
        (word[: -len(end)] for end in ("s", "es") if word.endswith(end) and word[: -len(end)] in KNOWN), None
    ):
        return [single]
    for at in range(len(word) - 1, 1 if word.isascii() else 0, -1) if most > 1 else ():
        if word[:at] in KNOWN and word[at:] not in ("n", "e") and (rest := _parts(word[at:], most - 1)):
            return [word[:at], *rest]
    return None


@lru_cache(maxsize=4096)
def header_words(name: str) -> tuple[str, ...]:
    """Return a header's words, folded, with compounds taken apart and known phrases as one word."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub(r"\(.*?\)", "", name[:100]))
    words = re.findall(
        r"[^\W\d_]+|\d+", re.sub(r"\bn\.?[oº°]\b\.?|[#№]", " no ", fold(spaced)).translate(PLAIN_LETTERS)
    )
    words = PHRASE.sub(lambda found: PHRASES[found[0]], " ".join(words)).split()
    text = " ".join(part for word in words for part in _parts(word) or [word])
    return tuple(PHRASE.sub(lambda found: PHRASES[found[0]], text).split())


def is_aside(name: str) -> bool:
    """Tell whether a header is known and has no role, as that of a cost, a tax, a city or a waiter."""
    words = set(header_words(name))
    is_described = words & (DESCRIBES - {"price", "value", "total", "amount", "count"} | STAFF)
    return not name_scores(name) and bool(is_described or words & (SIDE_MONEY - ENTITIES["order"] - ENTITIES["user"]))


def is_count(name: str) -> bool:
    """Tell whether a header counts things, as num_items does, which is no item's number. Total Sales is money."""
    counting = r"(num|number|n|no|nb|total|count)([ _.-]+of)?([ _.-]+|(?<=num)|(?<=total))[a-z ]{3,}s$"
    words = header_words(name)
    is_money = words[:1] == ("total",) and bool(PLAIN["amount"].intersection(words[1:]))
    return bool(re.match(counting, fold(name))) and not is_money


def _money_scores(words: set[str]) -> dict[str, int]:
    if words & SIDE_MONEY and not (words & (LINE | {"item"}) and words & SIDE_MONEY <= {"order", "invoice"}):
        return {}
    if words & (ID | NAME | PLAIN["time"] | STAFF | DESCRIBES - {"price", "value", "total", "amount"}):
        return {}
    score = PLAIN_NAME - (VAGUE_WORD if words - KNOWN else 0)
    if words & (LINE | {"net", "item", "unit", "subtotal"}):
        score += 5
    is_price = (words & PLAIN["price"] and not words & TOTALS) or (words & UNITS and not words & TOTALS)
    return {"price" if is_price else "amount": score}


def _measure_scores(words: set[str], doubt: int) -> dict[str, int] | None:
    """Score the roles that one word settles, or return None if the header has no such word."""
    role = next((role for role, vocabulary in PLAIN.items() if words & vocabulary), None)
    if role is None or (role in ("event", "time") and words & ID):
        return None
    if role == "quantity" and words & PLAIN["price"]:  # “price per piece”
        role = "price"
    if role in ("price", "amount"):
        return None if words & ID and words & PLAIN["amount"] & SALES else _money_scores(words)
    if role == "currency":
        return {role: PLAIN_NAME - doubt}
    others = DESCRIBES - {"type", "count", "total", "value"} | {"refunded", "returned", "stock", "canceled"}
    if (role != "time" and words & others) or ("count" in words and words - {"count", "play", "item", "purchase"}):
        return {}
    doubt += SECOND_BEST * ("total" in words) + VAGUE_WORD * (not words & PLAIN[role] - {"time", "day", "data"})
    return {role: LEAST if words & SIDE_TIMES else PLAIN_NAME - doubt}


def _entity_scores(tokens: tuple[str, ...], doubt: int) -> dict[str, int]:
    """Score a header as that of a user, an item, an order or an item's name."""
    words = set(tokens)
    entities = [role for token in tokens for role, vocabulary in ENTITIES.items() if token in vocabulary]
    if words == {"account", "code"}:
        return {"user": FAINT}  # in bookkeeping, the ledger account
    if words & PRODUCT_CODES:
        return {"item": EXACT - 3 * ("sku" not in words) - doubt}
    if words & EMAIL:
        return {"user": LIKELY - doubt}
    if not entities:
        if "name" in words and words & {"billing", "full", "contact"}:
            return {"user": POSSIBLE - doubt}
        if words & NAME and words != {"name"}:
            return {"name": NAMED + 5 * ("title" in words) - doubt, "item": NAMED - VAGUE_WORD - doubt}
        return {("uid",): {"user": PLAIN_NAME}, ("variant", "id"): {"item": LIKELY - 5}}.get(tokens, {})
    role = entities[-1]
    if words & ID and "product" not in words and (words & LINE or (role == "item" and "order" in entities)):
        return {"item": FAINT} if role == "item" else {}  # numbers the lines of an order
    if words & WEAK_ENTITIES and "code" not in words:  # often beside a better column
        doubt += 8
    if words & NAME:
        as_name = {"name": EXACT - (SECOND_BEST if words & {"description", "desc"} else 0) - doubt}
        return {role: NAMED - doubt} | (as_name if role == "item" else {})
    score = (IDENTIFIED + ("unique" in words) if words & ID else PLAIN_NAME) - doubt
    return {role: score} | ({"name": POSSIBLE} if role == "item" and not words & ID else {})


@lru_cache(maxsize=4096)
def name_scores(name: str) -> dict[str, int]:
    """Score each role that a header could mean, with 100 for "customer_id" and 45 for "loyalty customer"."""
    tokens = header_words(name)
    words = set(tokens)
    doubt = UNKNOWN_WORD if words - KNOWN else 0
    if is_count(name) or words & STAFF:
        return {}
    if (scores := _measure_scores(words, doubt)) is None:
        if words & DESCRIBES or any(token.isdigit() for token in tokens):
            return {"event": POSSIBLE - SECOND_BEST} if tokens == ("type",) else {}
        scores = _entity_scores(tokens, doubt)
    nested = re.fullmatch(r".+\.(\w+)", name)
    if nested and max(name_scores(nested[1]).values(), default=0) >= IDENTIFIED and not scores.keys() & ENTITIES.keys():
        return {role: score - 5 for role, score in name_scores(nested[1]).items()}  # scores.playerId is no score
    if doubt and nested:  # details.productId
        return scores | {role: score - 5 for role, score in name_scores(nested[1]).items() if score >= PLAIN_NAME}
    return scores


def sure_roles(cells: Iterable[str]) -> set[str]:
    return {role for cell in cells for role, score in name_scores(cell).items() if score >= SURE}


def is_an_order(name: str) -> bool:
    scores = name_scores(name)
    return scores.get("order", 0) >= LEAST and "user" not in scores


def names_a_log(cells: Iterable[str]) -> bool:
    """Tell whether these cells, as column names, name both a who and a what."""
    roles = sure_roles(list(cells)[:200])
    return bool(roles & {"user", "order"} and roles & {"item", "name"})


def names_a_branch(name: str) -> bool:
    """Tell whether a header is that of a chain's shop, such as “Store ID”."""
    words = set(header_words(name))
    return bool(words & BRANCH) and words <= BRANCH | ID | NAME | {"de", "da", "of"}
