"""A benchmark file as lines of whole numbers, with the text between them."""

import re
from collections import deque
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
    def __init__(self, text: str, source: str, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.stem = PurePath(source).stem.strip("<>")
        self.notes: list[str] = []
        self.lines: deque[Line] = deque()
        caption: list[str] = []
        for number, line in enumerate(text.split("\n"), 1):
            words = line.partition("#")[0].split()
            if words and all(re.fullmatch(r"-?[0-9]{1,18}", word) for word in words):
                self.lines.append(Line(number, [int(word) for word in words], "\n".join(caption)))
                caption = []
            elif words and not re.search(r"[^\W\d]{2}", line) and re.search(r"\d", line):
                raise self.error(number, f"expected whole numbers with spaces between them, not '{line.strip()[:40]}'")
            elif line.strip():
                caption.append(line)

    def error(self, line: int, message: str) -> InputError:
        return InputError(Fault(f"{message}; mend the file, or check --from", place=f"{self.source}, line {line}"))

    def size(self) -> tuple[Line, int, int]:
        """The line that opens a shop, with its numbers of jobs and machines."""
        line = self.lines.popleft()
        if len(line.values) < 2 or min(line.values[:2]) < 1:
            raise self.error(line.number, "expected the number of jobs and the number of machines")
        return line, line.values[0], line.values[1]

    def take(self, count: int, opening: Line, what: str) -> list[Line]:
        if len(self.lines) < count:
            raise self.error(opening.number, f"expected {count} lines of {what}, but only {len(self.lines)} follow")
        return [self.lines.popleft() for _ in range(count)]
