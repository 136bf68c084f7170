"""What stayed in doubt when the roles were given out. A clean file leaves nothing."""

from hltaf.data.recipe import Question
from hltaf.reading.columns import structure
from hltaf.reading.columns.evidence import MONEY, SMALL, Evidence
from hltaf.reading.columns.money import behaves_as, is_order_total
from hltaf.reading.columns.vocabulary import is_aside, name_scores
from hltaf.reading.options import ReadOptions

MOST_OFFERED = 4
SAMPLES = 3
FEW_PRICES = 1.5  # for an item, on average


def _question(evidence: Evidence, role: str, text: str, columns: list[int]) -> list[Question]:
    """The question is saved with the project, so it quotes numbers, but nothing that could be a person."""
    samples = {
        evidence.table.names[at]: [value[:40] for value in dict.fromkeys(evidence.values[at])][
            : SAMPLES * (role != "user")
        ]
        for at in columns[:MOST_OFFERED]
    }
    return [Question(role, text, samples)] if samples else []


def _unclaimed(evidence: Evidence, roles: dict[str, int]) -> list[int]:
    names = evidence.table.names[:200]
    return [
        at for at, name in enumerate(names) if at not in roles.values() and evidence.values[at] and not is_aside(name)
    ]


def _looks_like_money(evidence: Evidence, roles: dict[str, int], at: int) -> bool:
    if evidence.is_money(at) or name_scores(evidence.table.names[at]).keys() & {"price", "amount"}:
        return evidence.mostly(at, MONEY) and bool(evidence.numbers(at).any())
    if not evidence.mostly(at, MONEY) or evidence.mostly(at, SMALL) or name_scores(evidence.table.names[at]):
        return False
    numbers = evidence.numbers(at)
    is_round = (numbers[numbers > 0] % 10 == 0).mean() > 0.8 if (numbers > 0).any() else False  # as in yen or rupiah
    return bool(is_round or ("quantity" in roles and behaves_as(evidence, roles, at) == "amount"))


def _looks_like_a_count(evidence: Evidence, at: int) -> bool:
    values = evidence.values[at]
    is_small = evidence.mostly(at, SMALL, 0.8) and not name_scores(evidence.table.names[at])
    return is_small and values.count("1") > len(values) / 10 and evidence.variety(at) > 1 and "0" not in values


def open_questions(
    evidence: Evidence, roles: dict[str, int], options: ReadOptions, has_customers: bool
) -> list[Question]:
    """One at a time, the weightiest first. A role that the user has settled, even as absent, is not asked about."""
    free = _unclaimed(evidence, roles)
    found = list[Question]()
    if not evidence.table.has_header or "rating" in roles:
        return found
    counts = [at for at in free if _looks_like_a_count(evidence, at)]
    if not roles.keys() & {"price", "amount"} and options.amount is None and options.price is None:
        money = [
            at for at in free if _looks_like_money(evidence, roles, at) and not is_order_total(evidence, roles, at)
        ]
        if "quantity" in roles:
            is_price = all(behaves_as(evidence, roles, at) == "price" for at in money)
        else:  # taken as what was paid, it would be summed without the quantity, which is asked for next
            is_price = bool(counts) and all(evidence.determines(roles["item"], at, FEW_PRICES) for at in money)
        text = "Which column is the price of one unit?" if is_price else "Which column is what the customer paid?"
        found += _question(evidence, "price" if is_price else "amount", text, money)
    if "price" in roles and not roles.keys() & {"amount", "quantity"} and options.quantity is None:
        found += _question(evidence, "quantity", "Which column is how many were bought?", counts)
    if not has_customers and options.user is None:
        people = structure.possible_customers(evidence, free, roles | {"order": roles["user"]})
        found += _question(evidence, "user", "Which column is the customer?", people)
    return found[:1]
