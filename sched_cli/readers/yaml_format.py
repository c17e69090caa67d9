"""YAML files and streams."""

import re
from collections.abc import Iterable, Iterator

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.limits import MAX_INSTANCE_BYTES
from sched_cli.readers.decoding import TOO_LARGE, decoded
from sched_cli.readers.document import Document
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.yaml_tree import PROBLEM_LINE, load_tree, value_lines


class YamlDocument(Document):
    def __init__(self, source: str, options: ReadOptions, text: str, line: int) -> None:
        super().__init__(source, options, line)
        self.text = text

    def load(self, faults: list[Fault]) -> object:
        if not self.text.isascii():
            # Text pasted from a page is spaced with no-break spaces, which YAML takes for letters.
            self.text = decoded(self.text, self.note, self.line or 1).replace("\xa0", " ")
        if self.options.problem is None and (cut := _cut_by_comment(self.text)):
            faults.append(Fault(cut[1], place=self._line_place(cut[0])))
        return load_tree(self.text, self._line_place, faults)

    def positions(self) -> Iterator[tuple[KeyPath, str]]:
        for path, offset in value_lines(self.text):
            yield path, f"line {(self.line or 1) + offset}"

    def _line_place(self, offset: int) -> str:
        return self.place((self.line or 1) + offset)


def yaml_documents(lines: Iterable[str], source: str, options: ReadOptions) -> Iterator[YamlDocument]:
    """Documents are cut apart before they are parsed, so that a syntax error in one spares the others."""
    pending: list[str] = []
    first, size, has_content = 1, 0, False
    for number, line in enumerate(lines, 1):
        if line.startswith(("---", "...")) and re.match(r"(---+|\.\.\.)(\s|$)", line):
            if has_content:
                yield YamlDocument(source, options, "".join(pending), first)
            pending, first, size, has_content = [], number, 0, False
            line = line.lstrip(line[0])
        elif line.startswith("%") and not has_content:
            line = "\n"
        pending.append(line)
        has_content = has_content or line.lstrip()[:1] not in ("", "#")
        if (size := size + len(line)) > MAX_INSTANCE_BYTES:
            raise InputError(TOO_LARGE)
    if has_content:
        yield YamlDocument(source, options, "".join(pending), first)


def _cut_by_comment(text: str) -> tuple[int, str] | None:
    """The line and the message if a # in the problem string was taken for the start of a comment."""
    if not (match := re.search(PROBLEM_LINE, text)) or match[1].startswith(("'", '"', "|", ">")):
        return None
    kept, mark, rest = match[1].replace("\t", " ").partition(" #")
    if not mark or (not (kept.count("|") < 2 and "|" in rest) and not kept.rstrip().endswith(("|", ":", ","))):
        return None
    message = f"YAML takes ' #' for the start of a comment; put the string in single quotes: problem: '{match[1]}'"
    return text.count("\n", 0, match.start()), message
