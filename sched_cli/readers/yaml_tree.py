"""YAML text to lists, maps and text, from the parser's events.

Every scalar stays as it was typed, because YAML's own types misread 007, 1.10, NO and 1e3. Nothing is constructed
from a tag, and nesting and aliases are measured on the way.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

import yaml
from yaml import AliasEvent, MappingEndEvent, MappingStartEvent, ScalarEvent, SequenceEndEvent, SequenceStartEvent

from sched_cli.model.errors import Fault, InputError, KeyPath
from sched_cli.model.limits import MAX_ALIAS_RATIO, MAX_ALIAS_VALUES, MAX_NESTING
from sched_cli.readers.shaping import TOO_DEEP, NullWord

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = frozenset({"~", "null", "Null", "NULL"})
_TAGS = frozenset(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "null", "seq", "map")) | {"!"}
PROBLEM_LINE = r"(?im)^ *problem[ \t]*:[ \t]*+((?:.*\S)?)"


def load_tree(text: str, place: Callable[[int], str], faults: list[Fault]) -> object:
    """`place` names a line, counted from 0. Faults that leave the text readable go to `faults`."""
    try:
        return _Builder(text, place, faults).document()
    except (yaml.YAMLError, UnicodeError) as error:
        line, message = _syntax_fault(error, text)
        raise InputError(Fault(message, place=place(line))) from None


def load_value(text: str) -> object:
    faults: list[Fault] = []
    value = load_tree(text, str, faults)
    if faults:
        raise InputError(*faults)
    return value


def value_lines(text: str) -> Iterator[tuple[KeyPath, int]]:
    """The path and the line, from 0, of each value of a text that loads. A map's value has the line of its key."""
    path: list[str | int | None] = []  # None: a key comes next
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.NodeEvent):
            is_key = bool(path) and path[-1] is None
            if is_key:
                path[-1] = getattr(event, "value", "")
            if is_key or (path and isinstance(path[-1], int)):
                yield tuple(step for step in path if step is not None), getattr(event.start_mark, "line", 0)
            if isinstance(event, yaml.CollectionStartEvent):
                path.append(0 if isinstance(event, SequenceStartEvent) else None)
                continue
            if is_key:
                continue
        elif isinstance(event, yaml.CollectionEndEvent):
            path.pop()
        if path:
            path[-1] = path[-1] + 1 if isinstance(path[-1], int) else None


class _Builder:
    def __init__(self, text: str, place: Callable[[int], str], faults: list[Fault]) -> None:
        self.next_event: Callable[[], Any] = _Loader(text).get_event
        self.text, self.place = text, place
        self.faults = faults
        self.anchors: dict[str, tuple[object, int]] = {}  # each with its number of values
        self.written = self.copied = 0

    def document(self) -> object:
        value = None
        while type(event := self.next_event()) is not yaml.StreamEndEvent:
            if isinstance(event, yaml.NodeEvent):
                value = self.node(event, 1)
        return value

    def fault(self, event: Any, message: str) -> Fault:
        return Fault(message, place=self.place(event.start_mark.line))

    def node(self, event: Any, depth: int) -> Any:
        kind = type(event)
        if kind is AliasEvent:
            return self.alias(event)
        if event.tag is not None and event.tag not in _TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise InputError(self.fault(event, f"the tag {tag} is not supported; remove it, or quote the text"))
        before = self.written + self.copied
        self.written += 1
        if kind is ScalarEvent:
            value = event.value
            if not event.style and (not value or value in _NULLS):
                value = NullWord(value) if value else None
        elif depth > MAX_NESTING:
            raise InputError(self.fault(event, TOO_DEEP))
        else:
            value = self.mapping(event, depth) if kind is MappingStartEvent else self.sequence(event, depth)
        if event.anchor is not None:
            self.anchors[event.anchor] = value, self.written + self.copied - before
        return value

    def alias(self, event: Any) -> object:
        if event.anchor not in self.anchors:
            message = f"the alias *{event.anchor} has no anchor before it; add &{event.anchor}, or quote the text"
            raise InputError(self.fault(event, message))
        value, size = self.anchors[event.anchor]
        self.copied += size
        if self.copied > MAX_ALIAS_VALUES + MAX_ALIAS_RATIO * self.written:
            message = f"aliases expand to more than the limit of {MAX_ALIAS_VALUES:,} values; write the data out"
            raise InputError(self.fault(event, message))
        return value

    def sequence(self, start: Any, depth: int) -> list[Any]:
        items, previous, tight, spaced = [], None, None, False
        while type(event := self.next_event()) is not SequenceEndEvent:
            items.append(self.node(event, depth + 1))
            if start.flow_style and previous and (gap := _gap_between_numbers(previous, event)):
                if gap > 1:
                    spaced = True
                elif "." not in previous.value + event.value:
                    tight = tight or (previous, event)
            previous = event
        if tight and spaced:
            self.faults.append(self.decimal_comma(*tight, ", or put a space after each comma of the list"))
        return items

    def mapping(self, start: Any, depth: int) -> dict[str, Any]:
        data: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        previous = None
        while type(event := self.next_event()) is not MappingEndEvent:
            key = self.node(event, depth + 1)
            if not isinstance(key, str):
                raise InputError(self.fault(event, "expected a key, such as p; quote text that has brackets"))
            value = self.node(value_event := self.next_event(), depth + 1)
            if value is None and start.flow_style and not self.has_colon(event):
                key, value = self.word_without_value(key, event, previous)
            if key == "<<" and not event.style:
                inherited = self.merged(value, event) | inherited
            elif key in data:
                self.faults.append(self.fault(event, f"'{key}' is given twice; remove the repeated key"))
            elif key:
                data[key] = value
            previous = value_event
        return inherited | data if inherited else data

    def word_without_value(self, word: str, event: Any, previous: Any) -> tuple[str, str | None]:
        """The key and value that a word between braces stands for: p:4 lacks a space, and the 5 of 2,5 is no key."""
        if pair := re.fullmatch(r"([^:=]+)[:=](.+)", word):
            return pair[1].strip(), pair[2].strip()
        if re.fullmatch(r"\d[\d.eE+-]*", word) and type(previous) is ScalarEvent:
            self.faults.append(self.decimal_comma(previous, event, ", and a list in square brackets"))
            return "", None
        before = f"{previous.value}, " if type(previous) is ScalarEvent else ""
        cure = f"write a list as [{before}{word}], quote text that holds a comma, or add the value"
        self.faults.append(self.fault(event, f"'{word}' follows a comma and has no value; {cure}"))
        return "", None

    def has_colon(self, key: Any) -> bool:
        return self.text[key.end_mark.index : key.end_mark.index + 20].lstrip().startswith(":")

    def decimal_comma(self, left: Any, right: Any, otherwise: str) -> Fault:
        whole, rest = left.value, right.value
        spellings = f"{whole}.{rest}" + (f" or {whole}{rest}" if len(rest) == 3 else "")
        return self.fault(right, f"the comma in '{whole},{rest}' separates two values; write {spellings}{otherwise}")

    def merged(self, value: object, event: Any) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for source in reversed(value) if isinstance(value, list) else [value]:
            if not isinstance(source, dict):
                raise InputError(self.fault(event, "<< takes the keys of a map; give it an alias of one, as in *usual"))
            data |= source
        return data


def _is_unquoted(event: Any) -> bool:
    return type(event) is ScalarEvent and not event.style


def _gap_between_numbers(left: Any, right: Any) -> int:
    """How many characters part two unquoted numbers on one line; 0 for anything else."""
    if not (_is_unquoted(left) and _is_unquoted(right)):
        return 0
    if left.end_mark.line != right.start_mark.line or not (left.value[-1:] + right.value[:1]).isdigit():
        return 0
    return int(right.start_mark.column - left.end_mark.column)


def _syntax_fault(error: Exception, text: str) -> tuple[int, str]:
    """The line, from 0, of a syntax error, and a message that names the slip behind it."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        control = re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
        number = text.count("\n", 0, control.start()) if control else 0
        return number, f"YAML does not allow the character {ascii(control[0]) if control else 'found'}; remove it"
    lines = text.split("\n")
    number = min(mark.line, len(lines) - 1)
    line, cause = lines[number], str(getattr(error, "problem", ""))
    context = str(getattr(error, "context", ""))
    opened = getattr(getattr(error, "context_mark", None), "line", number)
    if "escape" in cause or "hexdecimal" in cause or "hexadecimal" in cause:
        return number, "in double quotes a backslash begins an escape; put LaTeX in single quotes"
    if re.match(r" *\t", line) or "tab character" in cause:
        return number, "the line is indented with a tab, which YAML does not allow; indent with spaces"
    if (problem := re.match(PROBLEM_LINE, line)) and problem[1] and problem[1][0] not in "'\"":
        return number, f"YAML trips over this problem string; put it in single quotes: problem: '{problem[1]}'"
    if "quoted scalar" in context:
        return opened, "a quote is opened here and never closed; close it"
    if "flow" in context:
        cure = "close the bracket, put commas between the values, and quote text that holds : , # or a bracket"
        return opened, f"not valid YAML ({cause}); {cure}"
    if "simple key" in context:
        return opened, "expected 'key: value'; put a colon and a space after the key"
    if "mapping values" in cause:
        return number, "a colon is out of place; line the key up with its neighbours, or quote text that holds ': '"
    return number, f"not valid YAML ({cause}); line the entry up with its neighbours, or quote its text"
