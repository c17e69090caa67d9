"""JSON and JSON Lines. Decimals are kept as text, so that no number passes through a float."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.limits import MAX_INSTANCE_BYTES, MAX_NESTING
from sched_cli.readers.decoding import TOO_LARGE, decoded
from sched_cli.readers.document import Document
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.shaping import TOO_DEEP

_STRING = r'"(?:[^"\\\n]++|\\.)*+"?'
_TOKEN = rf'{_STRING}|[\[\]{{}},:\n]|[^\s"\[\]{{}},:]+'
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_JOBS_KEY = r'(?i)"jobs"\s*:'


class _RepeatedKey(Exception):
    pass


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        raise _RepeatedKey
    return data


_STRICT = json.JSONDecoder(parse_float=str, parse_constant=str, object_pairs_hook=_object, strict=False)
_TOLERANT = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)


class JsonDocument(Document):
    def __init__(self, source: str, options: ReadOptions, text: str, line: int) -> None:
        super().__init__(source, options, line)
        self.text = text

    def load(self, faults: list[Fault]) -> object:
        self.text = decoded(self.text, self.note, self.line or 1)
        if _is_too_deep(self.text):
            raise InputError(TOO_DEEP)
        try:
            try:
                return _STRICT.decode(self.text)
            except (_RepeatedKey, ValueError):  # The last is also for an integer that is too long to convert.
                data = _TOLERANT.decode(self.text)
                faults += self._repeated_keys()
                return data
        except RecursionError:
            raise InputError(TOO_DEEP) from None
        except json.JSONDecodeError as error:
            return self._load_loosely(error, faults)

    def positions(self) -> Iterator[tuple[KeyPath, str]]:
        for path, offset, _ in _values(self.text):
            yield path, f"line {(self.line or 1) + offset}"

    def _load_loosely(self, error: json.JSONDecodeError, faults: list[Fault]) -> object:
        """YAML reads JSON with trailing commas, single quotes or bare keys."""
        from sched_cli.readers.yaml_tree import load_tree

        place = self._line_place(error.lineno - 1)
        if self.text.lstrip().startswith(("{", "[")):
            with suppress(InputError):
                text = re.sub(rf"({_STRING}|'[^'\n]*')|//.*|/\*(?s:.*?)(?:\*/|\Z)", _without_comment, self.text)
                return load_tree(text, self._line_place, faults)
        if "escape" in error.msg:
            cure = "inside quotes, write each backslash twice, as in \\\\max"
        elif error.pos >= len(self.text.rstrip()) or "Unterminated" in error.msg:
            cure = "it ends too early; close every quote and bracket"
        else:
            cure = (
                f"check the commas, quotes and brackets near '{self.text[error.pos : error.pos + 20].splitlines()[0]}'"
            )
        cause = error.msg.removesuffix(" at").lower()
        raise InputError(Fault(f"not valid JSON ({cause} at column {error.colno}): {cure}", place=place))

    def _line_place(self, offset: int) -> str:
        return self.place((self.line or 1) + offset)

    def _repeated_keys(self) -> Iterator[Fault]:
        keys: list[set[str | int]] = []  # by depth, those of the object that is open
        for path, offset, _ in _values(self.text):
            keys[len(path) :] = [set()]
            if path and isinstance(key := path[-1], str):
                if key in keys[-2]:
                    yield Fault(f"'{key}' is given twice; remove the repeated key", place=self._line_place(offset))
                keys[-2].add(key)


def _is_too_deep(text: str) -> bool:
    """The decoder's own limit differs between Python versions. Counting brackets spares most texts the exact scan."""
    brackets = text.encode(errors="replace").translate(bytes.maketrans(b"{}", b"[]"), _NOT_BRACKETS)
    for levels_left in range(MAX_NESTING, 0, -1):
        if brackets.count(b"[") <= levels_left:
            return False
        brackets = brackets.replace(b"[]", b"")
    return any(len(path) > MAX_NESTING for path, _, _ in _values(text))


def _without_comment(match: re.Match[str]) -> str:
    return match[1] or "\n" * match[0].count("\n")


def _values(text: str) -> Iterator[tuple[KeyPath, int, int]]:
    """The path, the line from 0 and the offset of each value. The text need not be valid JSON."""
    path: list[str | int] = []
    line, is_key = 0, False
    for match in re.finditer(_TOKEN, text):
        token = match[0]
        if token == "\n":
            line += 1
        elif token in "]}":
            del path[-1:]
            is_key = False
        elif token == "," and path:
            if isinstance(path[-1], int):
                path[-1] += 1
            else:
                is_key = True
        elif is_key:
            path[-1], is_key = token.strip("\"'"), False
            with suppress(ValueError):
                path[-1] = json.loads(token) if token.startswith('"') and "\\" in token else path[-1]
        elif token != ":":
            yield tuple(path), line, match.start()
            if token in "[{":
                is_key = token == "{"
                path.append("" if is_key else 0)


def json_documents(lines: Iterable[str], source: str, options: ReadOptions) -> Iterator[JsonDocument]:
    """A document for each top-level value, be it on one line or on many, and for each instance of a list."""
    for text, line in _top_level_values(lines):
        for piece, offset in _instances_in(text):
            yield JsonDocument(source, options, piece, line + offset)


def _top_level_values(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    pending: list[str] = []
    first = size = depth = counted = 0
    for number, line in enumerate(lines, 1):
        if pending and line.startswith("{") and _starts_next_instance(line, pending):
            yield "".join(pending), first
            pending = []
        end = line.rstrip()[-1:]
        if not pending:
            if not end or line.lstrip().startswith(("#", "//", "---")):
                continue
            if not line.lstrip().startswith(("{", "[", "/*")) or (end == "}" and _is_balanced(line.count)):
                yield line, number
                continue
            first, size, depth, counted = number, 0, 0, 0
        pending.append(line)
        if (size := size + len(line)) > MAX_INSTANCE_BYTES:
            raise InputError(TOO_LARGE)
        if end in ("}", "]"):
            bare = re.sub(_STRING, "", "".join(pending[counted:]))
            depth += bare.count("{") + bare.count("[") - bare.count("}") - bare.count("]")
            counted = len(pending)
            if depth <= 0:
                yield "".join(pending), first
                pending = []
    if pending:
        yield "".join(pending), first


def _is_balanced(count: Callable[[str], int]) -> bool:
    return count("{") == count("}") and count("[") == count("]")


def _starts_next_instance(line: str, pending: list[str]) -> bool:
    """Whether a line that opens an object is the next instance, after one that was cut short."""
    if not pending[0].lstrip().startswith("{"):
        return False
    before = next(filter(None, map(str.rstrip, reversed(pending))))
    if re.search(_JOBS_KEY, line):
        return True
    return len(pending) == 1 and not before.endswith(("[", ",", ":", "}"))


def _instances_in(text: str) -> Iterator[tuple[str, int]]:
    """The text of each instance with its line from 0: several, if the text is a list of instances."""
    if not (opening := re.match(r"\s*\[\s*(?=\{)", text)) or not re.search(_JOBS_KEY, text):
        yield text, 0
        return
    start, line = opening.end(), opening[0].count("\n")
    separator = re.compile(r"\s*(?:,\s*)?(?:\]\s*\Z)?")
    while start < len(text):
        try:
            _, end = _TOLERANT.raw_decode(text, start)
        except (ValueError, RecursionError):
            end = len(text)
        yield text[start:end], line
        gap = separator.match(text, end)
        following = gap.end() if gap else end
        start, line = following, line + text.count("\n", start, following)
