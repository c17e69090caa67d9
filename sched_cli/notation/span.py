"""A stretch of the problem string, which can point at itself in an error, and the subscripts and marks within it."""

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


EVERY_AGENT = "X"

# An underscore belongs to a name (team_1) unless a subscript follows it (C^A_j, L^B_max).
NAME = r"[^\W_]+(?:_(?!(?i:max|[ijk])(?-i:(?![a-z])))[^\W_]+)*"
INDEX = r"(?:_\{[ijk](?:,?[ ]?[jr])?\}|[_ ]?[ijk][jr]?)"  # _j, j or _{j,r}
MARK = rf"\^(?:\{{[^{{}}]+\}}|\([^()]+\)|{NAME})"  # ^{A,B}, ^(A) or ^A
SCRIPTS = rf"{INDEX}?(?:{MARK}{INDEX}?)?"


def marks(*scripts: str | None) -> list[str]:
    """The agents that some scripts name, each once."""
    found = (mark for text in scripts if text for mark in re.findall(MARK, text))
    return list(dict.fromkeys(name for mark in found for name in mark.strip("^{}()").split(",")))


def one_agent(span: Span, names: list[str]) -> str | None:
    if len(names) > 1:
        raise span.error(f"this names both {names[0]} and {names[1]}; it can belong to one agent only.")
    return checked_name(span, names[0]) if names else None


def checked_name(span: Span, name: str) -> str:
    if not re.fullmatch(r"[^\W_](?:[\w .-]*\w)?", name):
        raise span.error(f"'{name}' cannot name an agent; use letters and digits, as in ^A or ^north.")
    return name
