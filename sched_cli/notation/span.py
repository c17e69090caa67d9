"""A stretch of the problem string that can point at itself in an error."""

import re
import unicodedata
from typing import NamedTuple

from sched_cli.model.errors import Fault, InputError

_SHOWN_AROUND = 70  # characters on each side of a fault


class Source(NamedTuple):
    typed: str
    plain: str
    origins: tuple[int, ...]  # where each plain character was typed, and then the end


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.plain[self.start : self.end]

    def cut(self, start: int, end: int | None = None) -> "Span":
        """The part between two offsets of the text, without a space at either end."""
        text = self.text[start:end]
        first = self.start + start + text.startswith(" ")
        return Span(self.source, first, first + len(text.strip(" ")))

    def match(self, pattern: str) -> re.Match[str] | None:
        """The whole text against a pattern, in either letter case."""
        return re.fullmatch(pattern, self.text, re.IGNORECASE)

    def split(self, separators: str) -> list["Span"]:
        """The parts between the separators that stand outside all brackets."""
        parts, depth, start = [], 0, 0
        for index, character in enumerate(self.text):
            depth += (character in "({") - (character in ")}")
            if depth == 0 and character in separators:
                parts.append(self.cut(start, index))
                start = index + 1
        return [*parts, self.cut(start)]

    def error(self, message: str) -> InputError:
        return error_at(self.source.typed, self.source.origins[self.start], message)


def error_at(typed: str, position: int, message: str) -> InputError:
    """The message, then the string as it was typed, then a caret under the position."""
    first, last = max(0, position - _SHOWN_AROUND), position + _SHOWN_AROUND
    before = "…" * (first > 0) + _printable(typed[first:position])
    after = _printable(typed[position:last]) + "…" * (last < len(typed))
    indent = " " * sum(map(_columns, before))
    return InputError(Fault(f"{_printable(message)}\n  {before}{after}\n  {indent}^", ("problem",)))


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _columns(character: str) -> int:
    return 0 if unicodedata.combining(character) else 1 + (unicodedata.east_asian_width(character) in "WF")
