"""What people and programs call the columns of a schedule."""

from collections.abc import Callable, Mapping
from typing import Any

from sched_cli.model.answer import Entry
from sched_cli.model.instance import machine_label
from sched_cli.model.typed_numbers import long_number
from sched_cli.readers.keys import squeezed
from sched_cli.readers.tables.headings import Slot, forms

POSITION = "position"
_WORDS = {
    "job": "job jobs id jobid jobname task taskid",
    "machine": "machine machineid resource",
    "machine_name": "machinename",
    "start": "start starttime starts begin sj",
    "end": "end endtime ends finish finishtime completion completiontime cj",
    "batch": "batch batchid batchno batchnumber",
    "compression": "compression xj",
    POSITION: "position pos rank",
}
_HINT_WORDS = {"job": "name order", "machine": "m", "start": "s from", "end": "c to stop", POSITION: "seq sequence"}
_KEYS, _HINTS = (
    {word: key for key, words in table.items() for word in words.split()} for table in (_WORDS, _HINT_WORDS)
)
SCHEDULE_KEYS = frozenset(_WORDS)


class ScheduleVocabulary:
    required = frozenset({"job"})
    used = SCHEDULE_KEYS
    numeric = frozenset({"start", "end", "compression", POSITION})

    def meaning(self, heading: str) -> Slot | None:
        return next((Slot(_KEYS[word]) for word in map(squeezed, forms(heading)) if word in _KEYS), None)

    def hint(self, heading: str) -> Slot | None:
        return next((Slot(_HINTS[word]) for word in map(squeezed, forms(heading)) if word in _HINTS), None)


class EntryMaker:
    """Makes the entries of one schedule. Batches may have any labels, and are numbered as they come."""

    def __init__(self) -> None:
        self._batches: dict[str, int] = {}
        self._readers: dict[str, Callable[[Any], Any]] = {
            "job": _job,
            "machine": machine_label,
            "machine_name": str,
            "batch": self._batch,
        }

    def entry(self, row: Mapping[str, object]) -> Entry:
        """`row` has the canonical keys. Raises ValueError, with the cure."""
        values = {}
        for key in Entry._fields:
            if row.get(key) is not None or key == "job":
                try:
                    values[key] = self._readers.get(key, long_number)(row.get(key))
                except ValueError as error:
                    raise ValueError(f"{key} of {values.get('job', 'a row')}: {error}") from None
        return Entry(**values)

    def _batch(self, label: object) -> int:
        return self._batches.setdefault(str(label), len(self._batches) + 1)


def _job(name: object) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int) or name == "":
        raise ValueError("expected a job's id; give one in each row")
    return str(name)
