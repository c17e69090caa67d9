"""How people refer to a machine: by its name, or by its number from 1, as in 2 or M2."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath, listing

MachineLabel = int | str
_NUMBERED = r"(?i)(?:m|machine)?[ _#-]*([0-9]{1,9})(?:\.0+)?"


def machine_numbers(labels: Iterable[MachineLabel], names: Sequence[str]) -> dict[MachineLabel, int]:
    """The number, which may be out of range, of each label that has one.

    Digits are names only if all the labels are names, so that machines called 0, 1, 2 can also be counted from 1.
    """
    named = {name: number for number, name in enumerate(names, 1)}
    distinct = set(labels)
    if all(str(label) in named for label in distinct):
        return {label: named[str(label)] for label in distinct}
    numbers: dict[MachineLabel, int] = {}
    for label in distinct:
        if isinstance(label, int):
            numbers[label] = label
        elif label in named:
            numbers[label] = named[label]
        elif numbered := re.fullmatch(_NUMBERED, label):
            numbers[label] = int(numbered[1])
    return numbers


def machine_indices(keys: Iterable[Any], names: Sequence[str], count: int, path: KeyPath) -> dict[Any, int]:
    """For the keys of a map by machine: each one's machine, from 0. Raises InputError."""
    numbers = machine_numbers(map(str, keys), names)
    for key in keys:
        if not 1 <= numbers.get(str(key), 0) <= count:
            message = (
                f"'{path[0]}' names the machine {str(key)[:40]}, which is not there; {machines_to_use(names, count)}"
            )
            raise InputError(Fault(message, (*path, str(key))))
    return {key: numbers[str(key)] - 1 for key in keys}


def machines_to_use(names: Sequence[str], count: int) -> str:
    """The cure for naming a machine that is not there."""
    return f"use {listing(names)}" if names else f"use 1 to {count}, or list the machines' names under 'machines'"
