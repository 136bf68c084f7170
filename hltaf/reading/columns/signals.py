"""Columns that say whether a row was really a choice. They have no role, and only the cleaning rules read them."""

import re
from collections.abc import Callable

import pyarrow as pa

from hltaf.reading.columns.evidence import NUMBER, Evidence
from hltaf.reading.columns.patterns import PATTERNS, means, undoes
from hltaf.reading.columns.platforms import plain
from hltaf.reading.columns.table import Table, find_column

STATUS = "status"
UNDONE_MARK = "undone"
LINE_TYPE = "line type"
CHOSEN = "chosen"
WEIGHT = "weight"
PAYMENT = "payment"
GOODS = "goods"  # a flag that is true of goods and not of gift cards
FLAG = re.compile(r"-?[01]([.,]0+)?|true|false|yes|no|[ynft]", re.I)
_OF = r"(order|financial|payment|item|line|line ?item|transaction|invoice|sales?|fulfil?lment|current|document)s?"
_STATUS = (
    r"(status|state|statut|etat|estado|estatus|stato|situacao|durumu?|trang thai|"
    r"tila|статус|состояние|状态|状態|ステータス|상태)"
)
VAGUE_HEADER = re.compile("state|estado|etat|stato|состояние")
MOST_STATUSES = 20  # a column with more values is something else
NOT_THE_ORDER = re.compile(
    "subscri|customer|account|member|product|user|refund|return|reason|mail|note|comment|event|action|categ|policy|desc|tags"
)
Test = Callable[[Evidence, int], bool]


def _is_no_province(evidence: Evidence, at: int) -> bool:
    """Tell whether a column named as a status is one. A bare “State” must have a value that is known as one."""
    if not VAGUE_HEADER.fullmatch(plain(evidence.table.names[at])):
        return True
    texts = pa.array(list(set(evidence.values[at])), pa.string())
    is_known = undoes(texts) | means(texts, "|".join(PATTERNS[kind] for kind in ("counted", "unpaid", "pending")))
    return bool(len(texts) <= MOST_STATUSES and is_known.any())


SIGNALS: dict[str, tuple[str, Test]] = {
    STATUS: (
        rf"({_OF} ?|delivery |shipping |siparis |bestell|zahlungs|auftrags|betaal|订单|交易|支付|注文|주문 ?)*{_STATUS}"
        rf"( (name|{_OF}|заказа|pesanan|.*don hang|"
        r".*(pedido|orden|vent?d?a|commande|ordine|paiement|pago|pagamento|zamowienia)))?",
        _is_no_province,
    ),
    UNDONE_MARK: (
        rf"({_OF} |is ?)?(cancell?ed|cancellation|void|voided|storniert)( ?(at|on|date))?|(is ?)?refunded",
        lambda evidence, at: True,
    ),
    LINE_TYPE: (
        r"(order )?(line ?item|line|item|row) ?type|((event|transaction|voucher|document|bill) )?type",
        lambda evidence, at: True,
    ),
    CHOSEN: (
        r"(is |has )?(label|click|clicked|clk|purchased|bought|converted|target|liked?|chosen|watched)|is ?click",
        lambda evidence, at: all(map(FLAG.fullmatch, evidence.values[at][:-1])),  # the last may be a total
    ),
    WEIGHT: (
        r"weight|value|strength|confidence|preference|vote|feedback",
        lambda evidence, at: evidence.mostly(at, NUMBER),
    ),
    GOODS: (r"(line ?item )?(requires shipping|taxable)", lambda evidence, at: evidence.mostly(at, FLAG)),
    PAYMENT: (PATTERNS["payment_header"], lambda evidence, at: True),
}


def _holds_statuses(evidence: Evidence, at: int, name: str) -> bool:
    """Tell whether a column, whatever it is called, has a few words of which one undoes an order."""
    kinds = set(evidence.values[at])
    if not 1 < len(kinds) <= MOST_STATUSES or NOT_THE_ORDER.search(name):
        return False
    texts = pa.array(list(kinds))
    is_named = re.search(_STATUS, name) and means(texts, PATTERNS["counted"]).any()
    return bool(
        is_named
        or undoes(texts).any()
        or means(texts, "|".join(PATTERNS[kind] for kind in ("failed", "unpaid", "returned"))).any()
    )


def find_signals(table: Table, roles: dict[str, int], statuses: tuple[str, ...] | None = None) -> list[tuple[str, int]]:
    """Return each kind of signal with a column of it. `statuses` are the status columns, if the user chose them.

    A header is enough, since a cancelled order may lie far down.
    """
    evidence = Evidence(table)
    identifying = {roles.get(role) for role in ("user", "item", "name", "order")}
    names = {
        at: plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        for at, name in enumerate(table.names if table.has_header else ())
        if at not in identifying
    }
    found = [
        (kind, at)
        for kind, (form, test) in SIGNALS.items()
        for at, name in names.items()
        if re.fullmatch(form, name) and test(evidence, at)
    ]
    if statuses is not None:
        chosen = [find_column(table, name) for name in statuses]
        return [(kind, at) for kind, at in found if kind != STATUS and at not in chosen] + [
            (STATUS, at) for at in chosen
        ]
    others = [at for at in names if (STATUS, at) not in found and _holds_statuses(evidence, at, names[at])]
    return found + [(STATUS, at) for at in others]
