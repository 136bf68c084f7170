"""The way from gross sales to net, for the owner to hold against their own dashboard."""

from typing import NamedTuple

import numpy as np

from hltaf.data import lines as states
from hltaf.data.days import UNDATED, days_of, written_day
from hltaf.data.interactions import Interactions
from hltaf.data.lines import LEFT_OUT, NO_CATEGORY
from hltaf.data.sales import active_days
from hltaf.phrases import spoken_list
from hltaf.remembering import attached

NOT_SALES = {
    "cancelled, wholly refunded and skipped orders": (states.UNDONE,),
    "unpaid, draft and failed orders": (states.UNPAID, states.FAILED),
    "shipping, tips, fees and gift cards": (states.CHARGE,),
    "lines with no item": (states.NO_ITEM,),
}
DEDUCTIONS = {"discount": "Discounts", "tax": "Tax that the prices include", "refund": "Refunds"}


class Step(NamedTuple):
    """One row on the way from gross to net sales."""

    what: str
    amount: float
    source: str = ""  # the columns that it comes from


class Statement(NamedTuple):
    """The way from gross to net sales."""

    steps: list[Step]  # they add up to `net`
    net: float
    currency: str
    remarks: list[str]
    apart: float  # the part of `net` that is in no category

    def table(self) -> list[Step]:
        return [*self.steps, Step("Net sales", self.net)]


def dates_of(data: Interactions) -> str:
    """Name the first and the last day of the data, or return an empty text if it has no dates."""
    days = days_of(data.times, data.matrix.nnz) if data.lines is None else active_days(data.lines)
    days = days[days != UNDATED]
    return f"{written_day(days.min())} to {written_day(days.max())}" if len(days) else ""


@attached
def statement_of(data: Interactions) -> Statement | None:
    """Work out the statement in the currency that revenue is given in. Returns None if the data has no money."""
    lines = data.lines
    columns = data.report.recipe.money
    if lines is None or "gross" not in lines or np.isnan(lines["gross"]).all():
        return None
    is_priced = ~np.isnan(lines["gross"])
    item = np.append(lines.counted_as, np.int32(0))[lines["item"]]
    is_ours = is_priced & (lines["currency"] == 0)
    is_sum = lines.is_opening()
    is_sold = lines.is_sold() & (item != LEFT_OUT)
    is_return = is_sold & (lines["gross"] < 0) & ~is_sum

    def total(among: np.ndarray, name: str = "gross") -> float:
        return float(np.sum(lines[name], where=among & is_ours))

    def source(name: str, joint: str = " and ") -> str:
        return joint.join(f"“{column}”" for column in columns.get(name, []))

    steps = [Step("Opening balance", total(is_sum), "the sums of an earlier release")]
    steps += [Step("Gross sales", total(~is_return & ~is_sum), source("gross", " × "))]
    left_out = {why: np.isin(lines["state"], group) for why, group in NOT_SALES.items()}
    left_out["items that you left out"] = lines.is_sold() & ~is_sold
    steps += [Step(f"Left out: {why}", -total(among)) for why, among in left_out.items()]
    steps += [Step(what, -total(is_sold, name), source(name)) for name, what in DEDUCTIONS.items()]
    steps += [Step("Returned lines", total(is_return))]
    net = lines.net()
    remarks = []
    if apart := round(float(np.sum(net, where=is_sold & is_ours & (item == NO_CATEGORY))), 2):
        remarks.append(f"Of this, {apart:,.2f} is in no category: its items were only returned, or were filtered out.")
    if count := np.count_nonzero(is_sold & ~is_priced & ~is_sum):
        remarks.append(f"{count:,} of the lines that were sold have no amount, and add nothing.")
    others = [
        f"{np.sum(net, where=is_sold & is_priced & (lines['currency'] == code)):,.2f} {name or 'in no named currency'}"
        for code, name in enumerate(lines.currencies)
        if code
    ]
    remarks += [f"Not included: {spoken_list(others)}."] if others else []
    shown = [step for step in steps if abs(step.amount) >= 0.005 or step.what == "Gross sales"]
    return Statement(shown, sum(step.amount for step in steps), lines.currencies[0], remarks, apart)
