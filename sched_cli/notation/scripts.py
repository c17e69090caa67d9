"""Subscripts and superscripts: a job's index, which says nothing, and an agent's mark."""

import re

from sched_cli.notation.span import Span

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
