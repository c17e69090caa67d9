"""The operations of a table's jobs: their machines and their times, however the table lays them out."""

import re
import unicodedata
from itertools import groupby
from typing import Any, NamedTuple

from sched_cli.model.errors import InputError, listing
from sched_cli.model.machine_labels import machine_numbers
from sched_cli.model.problem import natural_order
from sched_cli.model.typed_numbers import readings
from sched_cli.readers.tables.grid import looks_numeric
from sched_cli.readers.tables.headings import Slot, without_brackets
from sched_cli.readers.tables.records import Records, is_empty, items, text_of
from sched_cli.readers.tables.shop_columns import ID, ROUTE, STEP, TIME, ShopVocabulary

Choices = dict[str, object]  # an operation: its time on each machine that can do it
_ARROW = r"->|→|>"
_NUMBERS = r"(?i)[\[(]?\s*m?\d+(?:[-→>,;|\s]+m?\d+)*\s*[\])]?"  # 3 1 2 or M2-M1
_SKIPPED = "an empty time is read as a machine that the job does not visit"
_NO_IDS = "name the column of the jobs, as in --columns id=…"


class Shop(NamedTuple):
    rows: list[list[int]]  # by job: its records
    jobs: list[dict[str, Any]]  # `p`, and `route` if the times follow one
    machine_names: list[str]  # empty if the machines are only numbered


def read_shop(records: Records, vocabulary: ShopVocabulary) -> Shop:
    """Faults of single cells go to the records; others raise InputError."""
    return _ShopReader(records, vocabulary).shop()


class _ShopReader:
    def __init__(self, records: Records, vocabulary: ShopVocabulary) -> None:
        self.records, self.vocabulary, self.problem = records, vocabulary, vocabulary.problem
        self.cells, self.layout = records.cells, records.layout
        self.time_slots, self.route_slots = (
            sorted((slot for slot in self.cells if slot.key == key), key=lambda slot: slot.part or 0)
            for key in ("p", "route")
        )
        self.numbers = {slot: records.numbers(slot).plain for slot in self.time_slots}
        self.indices = range(len(records.body.rows))

    def shop(self) -> Shop:
        if self.time_slots == [TIME] and not any(map(self._holds_lists, self.indices)):
            if ROUTE in self.layout.guessed | self.layout.named or (ROUTE in self.cells and self._repeats_ids()):
                return self._from_operation_rows()
            if ROUTE not in self.cells and self.problem.machines != 1:
                cure = "name the column of machines, as in --columns route=…, or one of times for each: p1=…,p2=…"
                raise InputError(f"each row has one time and no machine, but the problem has several; {cure}")
        return self._from_job_rows()

    def _holds_lists(self, index: int) -> bool:
        times = self.cells[TIME][index]
        route = self.cells[ROUTE][index] if ROUTE in self.cells else None
        if route is not None and readings(times):  # 2,5 is one time, unless it stands beside two machines
            return bool(re.search(_ARROW, route) or re.fullmatch(_NUMBERS, route)) and len(machines_in(route, 2)) > 1
        return sum(looks_numeric(item) or is_empty(item) for item in items(times)) > 1

    def _repeats_ids(self) -> bool:
        ids = self.cells.get(ID, [])
        return len({*ids} - {""}) < len(ids)

    def _time(self, index: int, slot: Slot, cell: str) -> object:
        return None if is_empty(cell) else self.records.read(self.numbers[slot], cell, index, slot)

    def _machine(self, index: int, slot: Slot) -> str:
        cell = self.cells[slot][index]
        return "" if is_empty(cell) else self.records.read(text_of, cell, index, slot) or ""

    def _from_job_rows(self) -> Shop:
        """A row for each job."""
        names, machines = self._machines_of_columns()
        jobs = [{"p": self._times(index)} for index in self.indices]
        # Outside a job shop, a route serves only to say on which machines the times are.
        is_routed = self.problem.environment in ("J", "FJ") or (self.vocabulary.is_open and self._has_routes())
        if is_routed or (not machines and self._has_routes()):
            for index, job in enumerate(jobs):
                job["route"] = self._route(index, len(job["p"]))
                if machines:
                    job["p"] = self._along_route(index, job, machines)
                else:
                    self._drop_empty_steps(index, job)
        elif any(None in job["p"] for job in jobs):
            self.records.remarks.append(_SKIPPED)
        names = names or machine_names(jobs, "route")
        if self.problem.environment == "FJ":
            jobs = [{"operations": [{machine: time} for machine, time in zip(job["route"], job["p"])]} for job in jobs]
        return Shop([[index] for index in self.indices], jobs, names)

    def _machines_of_columns(self) -> tuple[list[str], list[str]]:
        """The machines' names, if they head the times, and the machine of each column, if the headings tell."""
        headings = [self.layout.heading(self.layout.columns[slot]) for slot in self.time_slots]
        numbered = [self.vocabulary.numbered(heading) for heading in headings]
        is_by_heading = len({*headings}) > 1 and self.layout.named.isdisjoint(self.time_slots)
        if is_by_heading and any(slot is None for slot, _ in numbered):
            names = list(map(without_brackets, headings))
            return names, names
        return [], [str(slot.part) for slot in self.time_slots] if any(of_machine for _, of_machine in numbered) else []

    def _has_routes(self) -> bool:
        """A column such as 'Resource' holds routes only if some cell lists several machines."""
        if ROUTE in self.layout.guessed:
            return any(len(machines_in(cell)) > 1 for cell in self.cells[ROUTE])
        return bool(self.route_slots)

    def _times(self, index: int) -> list[Any]:
        if TIME in self.cells:
            return [self._time(index, TIME, item) for item in items(self.cells[TIME][index])]
        return [self._time(index, slot, self.cells[slot][index]) for slot in self.time_slots]

    def _route(self, index: int, times: int) -> list[str]:
        if ROUTE in self.cells:
            return machines_in(self._machine(index, ROUTE), times)
        return [self._machine(index, slot) for slot in self.route_slots]

    def _along_route(self, index: int, job: dict[str, Any], machines: list[str]) -> list[Any]:
        """The times of the route's machines, from a column for each machine."""
        numbers = machine_numbers(job["route"], machines)
        visited = [numbers.get(machine, 0) - 1 for machine in job["route"]]
        timed = {place for place, time in enumerate(job["p"]) if time is not None}
        if not timed >= {*visited} or any(job["p"][place] for place in timed - {*visited}):
            self.records.fault("the route and the times name different machines; make them agree", index)
            return [0] * len(visited)
        return [job["p"][place] for place in visited]

    def _drop_empty_steps(self, index: int, job: dict[str, Any]) -> None:
        """A short route leaves columns empty. Half a step would move the later times to the wrong machines."""
        if len(job["route"]) == len(job["p"]):
            steps = [(machine, time) for machine, time in zip(job["route"], job["p"]) if machine or time is not None]
            job["route"], job["p"] = [machine for machine, _ in steps], [time for _, time in steps]
        while len(job["p"]) > len(job["route"]) and job["p"][-1] is None:
            job["p"].pop()
        if not self.records.faults and (None in job["p"] or "" in job["route"]):
            self.records.fault("a step lacks its machine or its time; give both, or neither", index)

    def _from_operation_rows(self) -> Shop:
        """A row for each operation."""
        rows: dict[str, list[int]] = {}
        name = ""
        for index, cell in enumerate(self.cells.get(ID, [])):
            rows.setdefault(name := cell or name, []).append(index)
        if not rows or "" in rows:
            raise InputError(f"the rows are operations, but the first names no job; give its id, or {_NO_IDS}")
        expects_several = (
            self.problem.environment in ("F", "J", "O") and self.problem.machines != 1 and ID not in self.layout.named
        )
        if expects_several and len(rows) == len(self.indices) > 1:
            label = self.layout.label(self.layout.columns[ID])
            raise InputError(f"the rows are operations, but by {label} no job has more than one; {_NO_IDS}")
        spellings: dict[str, str] = {}
        if alike := [name for name in rows if spellings.setdefault(folded(name), name) != name]:
            self.records.remarks.append(f"{alike[0]} and {spellings[folded(alike[0])]} are read as different jobs")
        if any(cell and is_empty(cell) for cell in self.cells[TIME]):
            self.records.remarks.append(_SKIPPED)
        machines = self._machines_by_row()
        operations = [self._operations(own, machines) for own in rows.values()]
        jobs = [self._with_route(name, own, steps) for (name, own), steps in zip(rows.items(), operations)]
        names = machine_names(jobs, "route")
        has_choices = any(len(choices) > 1 for own in operations for choices in own)
        if self.problem.environment == "FJ" or (self.vocabulary.is_open and has_choices):
            jobs = [{"operations": own} for own in operations]
        return Shop(list(rows.values()), jobs, names)

    def _machines_by_row(self) -> list[str]:
        """Each in its first spelling, so that 'saw' and 'Saw' are one machine."""
        spellings: dict[str, str] = {}
        names = [self._machine(index, ROUTE) for index in self.indices]
        names = [spellings.setdefault(folded(name), name) for name in names]
        for name in spellings.values():
            parts = re.split(r"[,;|/+&]", folded(name.replace(" or ", ",")))
            if parts[1:] and (spellings.keys() & parts or all(re.search(r"\d", part) for part in parts)):
                self.records.fault(f"'{name[:40]}' lists several machines; give one in a row", names.index(name), ROUTE)
        return names

    def _operations(self, rows: list[int], machines: list[str]) -> list[Choices]:
        """One job's, in the order of their steps if those are numbered, and else in that of the rows."""
        for index in rows:
            if not machines[index] and not is_empty(self.cells[TIME][index]):
                self.records.fault("the machine is missing; give one in each row", index, ROUTE)
            if machines[index] and not self.cells[TIME][index]:
                self.records.fault("the time is missing; give one, or - if the job skips the machine", index, TIME)
        rows = [index for index in rows if machines[index] and not is_empty(self.cells[TIME][index])]
        steps = {index: self.cells[STEP][index] if STEP in self.cells else "" for index in rows}
        if any(steps.values()) and not all(steps.values()):
            self.records.fault("the step is missing; give one in each row", min(rows, key=steps.__getitem__), STEP)
        if len({re.split(r"\d", step)[0] for step in steps.values()}) == 1:  # as in 10 and 20, or Op 1 and Op 2
            rows.sort(key=lambda index: _step_order(steps[index]))
        operations = []
        for _, same_step in groupby(rows, lambda index: steps[index] or index):
            choices: Choices = {}
            for index in same_step:
                if machines[index] in choices:
                    self.records.fault("the row repeats a job, step and machine; delete it, or mend the step", index)
                choices[machines[index]] = self._time(index, TIME, self.cells[TIME][index])
            operations.append(choices)
        return operations

    def _with_route(self, name: str, rows: list[int], operations: list[Choices]) -> dict[str, Any]:
        """Under R the rows of a job are the choices of its one operation. In a shop only FJ has choices."""
        may_choose = self.problem.environment in ("R", "FJ") or self.vocabulary.is_open
        if not may_choose and (choices := next((own for own in operations if len(own) > 1), None)):
            cause = f"job {name} has a choice of {listing(choices)} for one step"
            self.records.fault(f"{cause}; write FJ for the machines, or give each row a step of its own", rows[0])
        if self.problem.environment == "R" and len(operations) > 1 and STEP in self.cells and self.cells[STEP][rows[0]]:
            self.records.fault(f"job {name} has several steps, which needs a shop; write F, J or O", rows[0])
        return {
            "route": [machine for choices in operations for machine in choices],
            "p": [time for choices in operations for time in choices.values()],
        }


def machines_in(cell: str, times: int = 1) -> list[str]:
    """The machines that a cell lists. A name may hold a space or a hyphen, unless several times need several names."""
    if re.fullmatch(_NUMBERS, cell):
        return re.findall(r"\d+", cell)
    if re.fullmatch(r"(?:[^\W\d]+\d+\b\s*)+", cell):  # K1 K2
        return cell.split()
    names = re.split(rf"\s*(?:{_ARROW}|[,;|])\s*", cell.strip("[]() "))
    return re.split(r"\s*-\s*|\s+", names[0]) if len(names) == 1 < times else names


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace(" ", "")


def _step_order(step: str) -> list[float]:
    """Step 10 follows step 2, and step 1.5 follows 1.25."""
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", step)]


def machine_names(jobs: list[dict[str, Any]], key: str) -> list[str]:
    """Empty if all are whole numbers from 1. Numbered names are sorted, and others stay in the order of the table."""
    names = list(dict.fromkeys(machine for job in jobs for machine in job.get(key, ()) if machine))
    if all(re.fullmatch(r"0*[1-9]\d*(?:\.0+)?", name) for name in names):
        return []
    return sorted(names, key=natural_order) if all(re.search(r"\d", name) for name in names) else names
