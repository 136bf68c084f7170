"""What a column's name says about its role, in the languages that shop systems export."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

# What a name is worth as evidence of a role.
IDENTIFIED, EXACT, PLAIN_NAME, LIKELY, NAMED, SURE = 100, 95, 90, 85, 75, 70  # customer_id, sku, customer, email, …
POSSIBLE, FAINT, LEAST = 50, 30, 20
# And what is taken off.
UNKNOWN_WORD, VAGUE_WORD, SECOND_BEST = 45, 15, 10

_FILE = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))


def _words(text: str) -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", text).split())


ENTITIES, PLAIN = ({role: _words(text) for role, text in _FILE[part].items()} for part in ("entities", "plain"))
ID, NAME, PRODUCT_CODES, EMAIL = (_words(_FILE[name]) for name in ("id", "name", "product_codes", "email"))
FILLER, DESCRIBES, SIDE_TIMES = (_words(_FILE[name]) for name in ("filler", "describes", "side_times"))
KNOWN = frozenset().union(*ENTITIES.values(), ID, NAME, PRODUCT_CODES, EMAIL, *PLAIN.values(), FILLER, DESCRIBES)


def fold(text: str) -> str:
    """Lower case, without accents."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not "\u0300" <= c <= "\u036f")
    return unicodedata.normalize("NFC", plain).casefold()


def _tokens(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", re.sub(r"\(.*?\)", "", name[:100]))
    tokens: list[str] = []
    for word in re.findall(r"[^\W\d_]+|\d+", fold(spaced).replace("#", " no ")):
        halves = (
            [word[:at], word[at:]]
            for at in range(2, len(word))
            if word[:at] in KNOWN and word[at:] in KNOWN - {"n", "e"}
        )
        tokens += (
            [word] if word in KNOWN else [word[:-1]] if word[-1] == "s" and word[:-1] in KNOWN else next(halves, [word])
        )
    return tokens


@lru_cache(maxsize=4096)
def name_scores(name: str) -> dict[str, int]:
    """For each role that the name could mean, how surely: 100 for "customer_id", 40 for "loyalty customer"."""
    tokens = _tokens(name)
    words = set(tokens)
    doubt = 45 * bool(words - KNOWN)
    for role, vocabulary in PLAIN.items():
        if words & vocabulary and not (role == "event" and words & ID) and not (words & ID and role == "time"):
            if role != "time" and words & (
                DESCRIBES - {"type", "count", "total", "value"} | {"refunded", "returned", "stock"}
            ):
                return {}
            if "count" in words and words - {"count", "play", "item", "purchase"}:
                return {}
            doubt += 10 * ("total" in words)  # may be the whole order's
            return {
                role: 20 if words & SIDE_TIMES else 90 - doubt - 15 * (not words & vocabulary - {"time", "day", "data"})
            }
    if words & DESCRIBES or any(token.isdigit() for token in tokens):
        return {"event": 40} if tokens == ["type"] else {}
    entities = [role for token in tokens for role, vocabulary in ENTITIES.items() if token in vocabulary]
    if words == {"account", "code"}:
        return {"user": 30}  # in bookkeeping, the ledger account
    if words & PRODUCT_CODES:
        return {"item": (95 if "sku" in words else 92) - doubt}
    if words & EMAIL:
        return {"user": 85 - doubt}
    if not entities:
        if words & NAME and words != {"name"}:
            return {"name": (80 if "title" in words else 75) - doubt, "item": 60 - doubt}
        return {"user": 90} if tokens == ["uid"] else {"item": 80} if words == {"variant", "id"} else {}
    role = entities[-1]
    if (
        role == "item"
        and words & ID
        and ("order" in entities or words & {"line", "lineitem"})
        and "product" not in words
    ):
        return {"item": 30}  # numbers the lines of an order
    if words & {"session", "account", "page", "post", "content", "stock", "sale", "job"} and "code" not in words:
        doubt += 8  # often beside a better column
    if words & NAME:
        return {role: 75 - doubt} | (
            {"name": 95 - 10 * bool(words & {"description", "desc"}) - doubt} if role == "item" else {}
        )
    return {role: (100 if words & ID else 90) - doubt} | ({"name": 50} if role == "item" and not words & ID else {})


def sure_roles(cells: Iterable[str]) -> set[str]:
    return {role for cell in cells for role, score in name_scores(cell).items() if score >= SURE}


def names_a_log(cells: Iterable[str]) -> bool:
    """Whether these cells, as column names, name both a who and a what."""
    roles = sure_roles(list(cells)[:200])
    return bool(roles & {"user", "order"} and roles & {"item", "name"})
