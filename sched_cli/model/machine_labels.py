"""How people refer to a machine: by its name, or by its number from 1, as in 2 or M2."""

import re
from collections.abc import Iterable, Sequence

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
