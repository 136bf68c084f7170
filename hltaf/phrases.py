"""Numbers and lists as they are said in a sentence."""

from typing import SupportsInt

ROUNDS_TO_ZERO = 0.005  # A smaller share would be written as 0%.


def counted(number: SupportsInt, noun: str, plural: str = "") -> str:
    """Write a number with its noun, as in "1 item" and "1,200 items"."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    """Write a share in whole per cent, without calling a small one 0%."""
    return "under 1%" if 0 < share < ROUNDS_TO_ZERO else f"{share:.0%}"


def change(share: float) -> str:
    """Write a relative change with an arrow, as in "▲ 12%"."""
    return f"{'▲' if share > 0 else '▼'} {abs(share):,.0%}" if abs(share) >= ROUNDS_TO_ZERO else "± 0%"


def spoken_list(names: list[str]) -> str:
    """Join names as in "tea, coffee and milk"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
