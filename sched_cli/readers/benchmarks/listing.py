"""A benchmark file as lines of whole numbers."""

import re
from collections import deque
from dataclasses import replace
from functools import cached_property
from pathlib import PurePath
from typing import Any, NamedTuple

from sched_cli.model.errors import Fault, InputError
from sched_cli.readers.options import ReadOptions

Found = tuple[int, dict[str, Any]]  # an instance's first line and its data


class Line(NamedTuple):
    number: int
    values: list[int]
    caption: str  # the text since the last line of numbers


class Listing:
    """The lines of numbers, with the text between them. A format's reader takes them from the front."""

    def __init__(self, text: str, source: str, options: ReadOptions) -> None:
        self.text, self.source, self.options = text, source, options
        self.stem = PurePath(source).stem.strip("<>")
        self.notes: list[str] = []

    @cached_property
    def lines(self) -> deque[Line]:
        """A reader may first take out of `text` what its format has besides whole numbers and captions."""
        lines: deque[Line] = deque()
        caption: list[str] = []
        for number, line in enumerate(self.text.split("\n"), 1):
            words = line.partition("#")[0].split()
            if words and all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
                lines.append(Line(number, [int(word) for word in words], "\n".join(caption)))
                caption = []
            elif words and not re.search(r"[^\W\d]{2}", line) and re.search(r"\d", line):
                raise self.error(number, f"expected whole numbers with spaces between them, not '{line.strip()[:40]}'")
            elif line.strip():
                caption.append(line)
        return lines

    def setting(self, name: str) -> str | None:
        """The value of a --set that is meant for the reader, and not for the instances."""
        others = dict(self.options.settings)
        value = others.pop(name, None)
        self.options = replace(self.options, settings=others)
        return None if value is None else str(value)

    def require_end(self) -> None:
        if self.lines:
            raise self.error(self.lines[0].number, "expected the file to end before this line")

    def error(self, line: int, message: str) -> InputError:
        return InputError(Fault(f"{message}; mend the file, or check --from", place=f"{self.source}, line {line}"))

    def size(self) -> tuple[Line, int, int]:
        """The line that opens a shop, with its numbers of jobs and machines."""
        line = self.lines.popleft()
        if len(line.values) < 2 or min(line.values[:2]) < 1:
            raise self.error(line.number, "expected the number of jobs and the number of machines")
        return line, line.values[0], line.values[1]

    def take(self, opening: Line, count: int, what: str, width: int | None = None) -> list[Line]:
        if len(self.lines) < count:
            raise self.error(opening.number, f"expected {count} lines of {what}, but only {len(self.lines)} follow")
        lines = [self.lines.popleft() for _ in range(count)]
        for line in lines:
            if width not in (None, len(line.values)):
                raise self.error(line.number, f"expected {width} {what}, but found {len(line.values)}")
        return lines

    def name(self, number: int) -> str:
        """Of the instance that has just been taken."""
        return f"{self.stem}-{number}" if self.lines or number > 1 else self.stem
