"""Numbers and lists as they are said in a sentence."""

from typing import SupportsInt


def counted(number: SupportsInt, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def change(share: float) -> str:
    return f"{'▲' if share > 0 else '▼'} {abs(share):,.0%}" if abs(share) >= 0.005 else "± 0%"


def spoken_list(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
