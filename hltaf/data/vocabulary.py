"""What a column's name says about its role, in the languages that shop systems export."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

SURE = 70  # a score from which a name alone is evidence of a header


def _words(text: str) -> frozenset[str]:
    return frozenset(unicodedata.normalize("NFKC", text).split())


ENTITIES = {
    "user": _words(
        "user customer cust client member household shopper buyer visitor listener reader viewer person patron guest "
        "account subscriber player reviewer student consumer purchaser borrower donor profile kunde kunden benutzer "
        "nutzer kaufer cliente usuario utilisateur acheteur utente klant gebruiker klient kund asiakas musteri "
        "клиент покупатель пользователь 用户 客户 顾客 会员 顧客 会員 ユーザー 고객 사용자"
    ),
    "item": _words(
        "item product prod article lineitem stock goods material movie film artist song track album book game video "
        "course recipe dish anime app business listing job post page content show podcast artikel produkt ware "
        "produit producto articulo produto prodotto articolo towar vara tuote urun товар продукт 商品 产品 상품"
    ),
    "order": _words(
        "order invoice basket transaction trans txn receipt session cart ticket bill sale purchase checkout booking "
        "bestellung bestell auftrag auftrags rechnung rechnungs beleg bon commande facture pedido factura ordine "
        "bestelling zamowienie заказ чек 订单 注文 주문"
    ),
}
ID = _words(
    "id ids code no nr num number key ref reference uuid guid idx nummer numero codigo codice n kod код номер "
    "编号 番号 コード"
)
NAME = _words(
    "name title description desc label bezeichnung titel nom libelle designation nombre nome titulo "
    "descripcion naam nazwa название наименование 名称 名"
)
PRODUCT_CODES = _words("sku asin isbn upc ean gtin barcode plu mpn iid артикул")
EMAIL = _words("email mail courriel correo")
PLAIN = {
    "time": _words(
        "time timestamp date datetime ts dt created when day datum zeit zeitstempel fecha data heure дата 日期 "
        "时间 日付 日時 날짜"
    ),
    "quantity": _words(
        "quantity qty units count plays playcount menge anzahl quantite cantidad quantidade quantita aantal "
        "ilosc antal количество 数量 수량"
    ),
    "rating": _words("rating ratings stars score overall bewertung valoracion оценка 评分"),
    "event": _words("event action behavior behaviour interaction activity"),
}
FILLER = _words(
    "the of de del do du e line at on type unix utc full unique pseudo address ordered purchased sold bought variant "
    "net inventory"
)
# A column that describes the entity instead of identifying it.
DESCRIBES = _words(
    "category type group class segment brand price cost value total amount tax discount status state city country "
    "zip postal region age gender phone weight size colour color url image department family count note notes "
    "comment agent rank position index first last since currency method source channel tags genre year vendor"
)
SIDE_TIMES = _words(
    "birth updated modified cancelled canceled ship shipped shipping delivery delivered due signup release "
    "fulfilled since"
)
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
