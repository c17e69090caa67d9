"""A bare order of jobs, typed or listed, as entries without times.

Spaces, commas, arrows or line breaks part the jobs. A bar or a label such as M2: or saw: begins the next machine, and
brackets hold a batch or, without batching, the jobs of a machine.
"""

import re
from collections.abc import Iterator
from itertools import count

from sched_cli.model.errors import InputError, listing
from sched_cli.model.judgement import Entry, Order
from sched_cli.model.task import Task

_WORD = r"->|[^\W_]+(?:[._][^\W_]+)*|\n|[^\S\n]+|\S"
_LONGEST_ID = 20  # in words
_LONGEST_LABEL = 5  # in words: "machine 2 :" with its spaces
_DEEPEST = 3  # brackets: all machines, one machine, a batch
_LABEL = re.compile(r"(?i)(?:m|machine) ?([0-9]{1,9}) ?:")
_SEPARATORS = frozenset(["->", *",;→>≺-–\"'"])
_CLOSING = {"(": ")", "[": "]", "{": "}"}


def entries_of(task: Task, order: Order) -> list[Entry]:
    """Raises InputError if the order cannot be understood."""
    machines = _typed(task, order) if isinstance(order, str) else _listed(task, list(order))
    batches, entries = count(1), []
    for machine, items in machines.items():
        for item in items:
            batch = next(batches) if task.batches else None
            entries += [Entry(name, machine, batch=batch) for name in _flat(item)]
    names = {entry.job for entry in entries}
    if names.isdisjoint(task.ids):
        # Bare numbers may stand for J1, J2, …
        if not names or not {f"J{name}" for name in names} & set(task.ids):
            raise InputError(
                f"read as a sequence, this names no job of the instance; use its ids, {listing(task.ids)}, "
                "or give a result file, or a table with the headings job, start and end"
            )
        return [entry._replace(job=f"J{entry.job}") for entry in entries]
    return entries


def _flat(item: Order) -> list[str]:
    return [item] if isinstance(item, str) else [name for inner in item for name in _flat(inner)]


def _listed(task: Task, items: list[Order]) -> dict[int | None, list[Order]]:
    """The items by machine, or under None if the lists do not stand for machines."""
    lists = [item for item in items if not isinstance(item, str)]
    has_lists_of_batches = any(not isinstance(inner, str) for item in lists for inner in item)
    if len(lists) == len(items) and (has_lists_of_batches if task.batches else task.machines > 1):
        return {machine: list(item) for machine, item in enumerate(lists, 1)}
    return {None: items}


def _typed(task: Task, text: str) -> dict[int | None, list[Order]]:
    """Like `_listed`, for text. Without a bar or a label, a few lines of several jobs are a machine each."""
    machines: dict[int, list[Order]] = {1: []}
    machine, is_marked = 1, False
    lines: list[int] = []  # how many items the first machine had at each line break
    open_lists: list[tuple[str, list[Order]]] = []
    for word, is_name in _words(task, text.strip()):
        items = open_lists[-1][1] if open_lists else machines[machine]
        if is_name:
            items.append(word)
        elif word in _CLOSING and len(open_lists) < _DEEPEST:
            items.append(inner := list[Order]())
            open_lists.append((_CLOSING[word], inner))
        elif open_lists and word == open_lists[-1][0]:
            open_lists.pop()
        elif word == "\n":
            lines += [] if open_lists else [len(items)]
        elif not open_lists and (number := machine + 1 if word == "|" else _labelled(task, word)) is not None:
            machine, is_marked = number, True
            machines.setdefault(machine, [])
        else:
            raise InputError(f"the sequence has '{word}' out of place; write it as in 'a b c', '(a b) c' or 'a b | c'")
    if open_lists:
        raise InputError(f"a bracket of the sequence is never closed; add '{open_lists[-1][0]}'")
    if is_marked:
        return dict(machines.items())
    items = machines[1]
    if len(items) == 1 and not isinstance(items[0], str) and text.lstrip().startswith("["):
        return _listed(task, list(items[0]))
    rows = [row for first, last in zip([0, *lines], [*lines, len(items)]) if (row := items[first:last])]
    if 1 < len(rows) <= task.machines and len(rows) < len(items):
        return dict(enumerate(rows, 1))
    return _listed(task, items)


def _labelled(task: Task, text: str) -> int | None:
    """The number of the machine, if the text is a label."""
    names = task.instance.machine_names
    if text.endswith(":") and (name := text[:-1].rstrip()) in names:
        return names.index(name) + 1
    return int(numbered[1]) if (numbered := _LABEL.fullmatch(text)) else None


def _words(task: Task, text: str) -> Iterator[tuple[str, bool]]:
    """Names and marks, each with whether it is a name. Ids are matched whole, so they may hold spaces and brackets."""
    ids, words = set(task.ids), re.findall(_WORD, text)
    labels = [f"{name} :" for name in task.instance.machine_names]
    longest = max((len(re.findall(_WORD, name)) for name in (*ids, *labels) if not name.isalnum()), default=1)
    at = 0
    while at < len(words):
        spans = [
            "".join(words[at : at + size]) for size in range(1, min(max(longest, _LONGEST_LABEL), _LONGEST_ID) + 1)
        ]
        size = next((size for size, span in enumerate(spans, 1) if _labelled(task, span) is not None), 0)
        if size:
            yield spans[size - 1], False
        elif size := next((size for size in range(len(spans), 0, -1) if spans[size - 1] in ids), 0):
            yield spans[size - 1], True
        elif (word := words[at]) == "\n" or not (word.isspace() or word in _SEPARATORS):
            yield word, word not in "\n|()[]{}"
        at += size or 1
