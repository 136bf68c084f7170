"""Columns that say whether a row was really a choice. They have no role, and only the cleaning rules read them."""

import re
from collections.abc import Callable

import pyarrow as pa

from hltaf.reading.columns.evidence import NUMBER, Evidence
from hltaf.reading.columns.patterns import PATTERNS, means
from hltaf.reading.columns.platforms import plain
from hltaf.reading.columns.table import Table

STATUS = "status"
UNDONE_MARK = "undone"
LINE_TYPE = "line type"
CHOSEN = "chosen"
WEIGHT = "weight"
PAYMENT = "payment"
FLAG = re.compile(r"-?[01]([.,]0+)?|true|false|yes|no|[ynft]", re.I)
_OF = r"(order|financial|payment|item|line|line ?item|transaction|invoice|sales?|fulfil?lment|current|document)s?"
_STATUS = (
    r"(status|state|statut|etat|estado|estatus|stato|situacao|durumu?|trang thai|"
    r"tila|статус|состояние|状态|状態|ステータス|상태)"
)
MOST_STATUSES = 20
NOT_THE_ORDER = re.compile(
    "subscri|customer|account|member|product|user|refund|return|reason|mail|note|comment|event|action"
)
Test = Callable[[Evidence, int], bool]

SIGNALS: dict[str, tuple[str, Test]] = {
    STATUS: (
        rf"({_OF} ?|siparis |bestell|zahlungs|auftrags|betaal|订单|交易|支付|注文|주문 ?)*{_STATUS}"
        rf"( (name|{_OF}|заказа|pesanan|.*don hang|.*(pedido|commande|ordine|paiement|pago|pagamento|zamowienia)))?",
        lambda evidence, at: True,
    ),
    UNDONE_MARK: (
        rf"({_OF} |is ?)?(cancell?ed|cancellation|void|voided|storniert)( ?(at|on|date))?|(is ?)?refunded",
        lambda evidence, at: True,
    ),
    LINE_TYPE: (r"(order )?(line ?item|line|item|row) ?type|type", lambda evidence, at: True),
    CHOSEN: (
        r"(is |has )?(label|click|clicked|clk|purchased|bought|converted|target|liked?|chosen|watched)|is ?click",
        lambda evidence, at: all(map(FLAG.fullmatch, evidence.values[at][:-1])),  # the last may be a total
    ),
    WEIGHT: (
        r"weight|value|strength|confidence|preference|vote|feedback",
        lambda evidence, at: evidence.mostly(at, NUMBER),
    ),
    PAYMENT: (PATTERNS["payment_header"], lambda evidence, at: True),
}


def _holds_statuses(evidence: Evidence, at: int, name: str) -> bool:
    """Whatever it is called: a few words, of which one undoes an order."""
    kinds = set(evidence.values[at])
    return (
        1 < len(kinds) <= MOST_STATUSES
        and not NOT_THE_ORDER.search(name)
        and bool(
            means(pa.array(list(kinds)), "|".join(PATTERNS[kind] for kind in ("undone", "failed", "unpaid"))).any()
        )
    )


def find_signals(table: Table, roles: dict[str, int]) -> list[tuple[str, int]]:
    """Each kind with a column of it. The name is enough, since a cancelled order may lie far down."""
    if not table.has_header:
        return []
    evidence = Evidence(table)
    identifying = {roles.get(role) for role in ("user", "item", "name", "order")}
    names = {
        at: plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
        for at, name in enumerate(table.names)
        if at not in identifying
    }
    found = [
        (kind, at)
        for kind, (form, test) in SIGNALS.items()
        for at, name in names.items()
        if re.fullmatch(form, name) and test(evidence, at)
    ]
    found += [
        (STATUS, at) for at, name in names.items() if (STATUS, at) not in found and _holds_statuses(evidence, at, name)
    ]
    return found
