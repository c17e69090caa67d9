"""The package's own errors."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

KeyPath = tuple[str | int, ...]


class Fault(NamedTuple):
    """One thing wrong with the input. The message gives the cause and the cure; the rest gives the place."""

    message: str
    path: KeyPath = ()  # canonical keys from the top of the instance, such as ("jobs", 3, "d")
    place: str = ""  # the file and line, once a reader has looked the path up

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class SchedsolveError(Exception):
    """The base of every error that the package raises."""


class InputError(SchedsolveError):
    """The problem string, the instance or an option is wrong."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = tuple(Fault(fault) if isinstance(fault, str) else fault for fault in faults)
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class UnsupportedError(InputError):
    """The problem is valid, but no solver fits it."""


class InternalError(SchedsolveError):
    """A fault of the product or of a plugin, such as a schedule that the checker rejects."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a space in front; empty if none is near."""
    by_lower_case = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[near[0]]}'?" if near else ""


def listing(names: Iterable[str], most: int = 5) -> str:
    """Names for a message: 'a, b and c', cut short when there are many."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
