"""The list of the checks on a table's first rows."""

from hltaf.data.recipe import FailedCheck
from hltaf.reading.checks import identity, money
from hltaf.reading.checks.reading import Reading

CHECKS = (
    identity.a_role_was_left_over,
    identity.no_customer_is_used,
    identity.a_customer_was_passed_over,
    identity.items_have_no_names,
    identity.branches_share_numbers,
    identity.dates_are_unused,
    identity.a_fuller_date_was_passed_over,
    identity.a_status_is_unused,
    money.no_money_is_used,
    money.no_quantity_is_used,
    money.totals_do_not_add_up,
    money.money_is_on_two_scales,
    money.another_total_is_unused,
    money.another_price_is_unused,
    money.a_deduction_is_unused,
)


def failed_checks(reading: Reading) -> list[FailedCheck]:
    """Run every check, and return those that fail."""
    return [failed for check in CHECKS for failed in check(reading)]
