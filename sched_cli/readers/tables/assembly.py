"""One instance from several tables: the sheets of a workbook, or the files that an instance names."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from sched_cli.model.errors import Fault, InputError, KeyPath, did_you_mean, listing
from sched_cli.model.features import CONSTRAINTS, constraints_of
from sched_cli.model.problem import Problem
from sched_cli.model.typed_numbers import readings
from sched_cli.readers.dates import UNITS
from sched_cli.readers.keys import squeezed
from sched_cli.readers.options import ReadOptions
from sched_cli.readers.tables.headings import PREDECESSORS, JobVocabulary, without_brackets
from sched_cli.readers.tables.jobs import JobTable, in_unit
from sched_cli.readers.tables.plant import PlantTable
from sched_cli.readers.tables.records import Records, Table, items
from sched_cli.readers.tables.shop_columns import ShopVocabulary

_SHEET_NAMES = {
    "jobs": "job order workorder",
    "operations": "operation routing route",
    "setup_times": "setup setuptime changeover changeovertime",
    "unavailable": "downtime unavailable break",
    "holidays": "holiday",
    "shifts": "shift",
    "resources": "resource",
}
_ROLES = {name + ending: role for role, names in _SHEET_NAMES.items() for name in names.split() for ending in ("", "s")}


def tables_of_workbook(content: bytes, source: str, wanted: str | None) -> dict[str, Table]:
    """By the key that each sheet's name stands for. Without a sheet of jobs, any other may hold them."""
    from sched_cli.readers.tables.workbook import candidates

    tables: dict[str, Table] = {}
    others = []
    for sheet in candidates(content, None):
        role = _ROLES.get(squeezed(without_brackets(sheet.head.sheet or "")))
        if role and role not in tables and any(map(any, sheet.head.rows)):
            tables[role] = Table([sheet], source)
        else:
            others.append(sheet)
    if wanted is not None:
        tables = {role: table for role, table in tables.items() if table.sheet.casefold() != wanted.casefold()}
        return tables | {"jobs": Table(content, source, wanted)}
    if not tables.keys() - {"jobs"}:
        return {"jobs": Table([*(table.sheets[0] for table in tables.values()), *others], source)}
    if not tables.keys() & {"jobs", "operations"}:
        return tables | {"jobs": Table(others, source)} if others else {"jobs": Table(content, source)}
    return tables


class Assembly:
    """`data` has the canonical keys. Faults of single rows go to `faults`, and others raise InputError.

    With `is_open`, the problem only says what may be read: the tables then decide what kind of plant this is.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        problem: Problem,
        is_open: bool,
        stated: Mapping[str, Any],
        options: ReadOptions,
        note: Callable[[str], None],
    ) -> None:
        """`stated` is what the instance file and the command line give beside the tables."""
        self._problem, self._is_open, self._stated, self._options, self._note = problem, is_open, stated, options, note
        self.data: dict[str, Any] = {}
        self.faults: list[Fault] = []
        self._stated_unit = self.unit = UNITS.get(str(stated.get("unit")).strip().lower())
        self._job_tables: list[tuple[JobTable, list[int]]] = []  # each with the places of its jobs in `data`
        self._places: dict[KeyPath, str] = {}
        tables = {role: table for role, table in tables.items() if self._is_read(role, table)}
        self._add_plant(tables, "resources", PlantTable.resources)
        self._add_jobs(tables.get("jobs"), tables.get("operations"))
        self._add_plant(tables, "setup_times", PlantTable.changeovers)
        self._add_plant(tables, "shifts", PlantTable.shifts)
        for role in "unavailable", "holidays":
            self._add_plant(tables, role, PlantTable.downtime)

    def positions(self) -> Iterator[tuple[KeyPath, str]]:
        yield from self._places.items()
        for table, places in self._job_tables[::-1]:
            yield from table.positions(places)

    def _is_read(self, role: str, table: Table) -> bool:
        key = "unavailable" if role == "holidays" else role
        tokens = [own.token for own in CONSTRAINTS if key in (each.name for each in own.instance_keys)]
        if tokens and not any(own.token in tokens for own in constraints_of(self._problem)):
            self._note(f"{table.label} is not read; write '{tokens[0]}' in the problem to use it, or give --goal")
            return False
        return True

    def _add_jobs(self, orders: Table | None, routing: Table | None) -> None:
        if orders and routing and not (self._is_open or self._problem.has_time_lists):
            self._note(f"{routing.label} is not read; write J or FJ for the machines to use it, or give --goal")
            routing = None
        if routing and (orders or isinstance(self._stated.get("jobs"), list)):
            steps = self._read_jobs(routing, is_shop=True, gives={"id", "p", "route"})
            self._join(self._read_jobs(orders, is_shop=False, gives={"id"}) if orders else None, steps)
        elif table := orders or routing:
            jobs = self._read_any(table) if self._is_open else self._read_jobs(table, self._problem.has_time_lists)
            self.data |= jobs.data
            self._job_tables.append((jobs, list(range(len(jobs.jobs)))))
        for own, _ in self._job_tables:
            for doubt in own.serial_dates():
                if self._is_open:
                    self.faults.append(Fault(doubt))
                else:
                    self._note(doubt)
            self.faults += own.records.faults
            for note in own.records.notes():
                self._note(note)

    def _read_any(self, table: Table) -> JobTable:
        """As a shop if some job has several times, and otherwise as jobs of one operation."""
        unit = self.unit
        with suppress(InputError):
            shop = self._read_jobs(table, is_shop=True)
            if any("operations" in job or job["p"][1:] for job in shop.jobs) and not _has_one_time_each(shop):
                return shop
        self.unit = unit
        return self._read_jobs(table, is_shop=False)

    def _read_jobs(self, table: Table, is_shop: bool, gives: set[str] | None = None) -> JobTable:
        """`gives` are the keys that it must have, where another table may have the rest."""
        vocabulary = (ShopVocabulary if is_shop else JobVocabulary)(self._problem, self._is_open)
        vocabulary.resources = list(self.data.get("resources") or self._stated.get("resources") or ())
        if self._problem.precedence and "precedence" not in self._stated and not self._is_open:
            vocabulary.required |= {PREDECESSORS.key}
        columns = dict(self._options.columns)
        if gives:
            vocabulary.used -= {"p", "route", "machines"} - gives
            vocabulary.required = frozenset(gives)
            headings = {
                squeezed(cell) for sheet in table.candidates(self._note) for row in sheet.head.rows for cell in row
            }
            columns = {key: heading for key, heading in columns.items() if squeezed(heading) in headings}
        try:
            records = Records(table, columns, vocabulary, self._note)
            if self._is_open and vocabulary.prefers_due_dates(records.layout.columns):
                records = Records(table, columns, vocabulary, self._note)
            jobs = JobTable(records, vocabulary, self._stated_unit, self.unit)
        except InputError as error:
            place = table.name if gives else table.source
            raise InputError(*(fault._replace(place=fault.place or place) for fault in error.faults)) from None
        self.unit = self.unit or jobs.unit
        return jobs

    def _join(self, orders: JobTable | None, steps: JobTable) -> None:
        jobs: list[dict[str, Any]] = orders.jobs if orders else [dict(job) for job in self._stated["jobs"]]
        routed = {str(job.get("id")): index for index, job in enumerate(steps.jobs)}
        place_of = {str(job.get("id")): index for index, job in enumerate(jobs)}
        for index, job in enumerate(jobs):
            if (name := str(job.get("id"))) not in routed:
                near = did_you_mean(name, routed.keys() - place_of.keys())
                cure = f"add its rows to {steps.records.table.label}, or delete it.{near}"
                self.faults.append(
                    Fault(f"job {job.get('id', 'without an id')} has no operations; {cure}", ("jobs", index))
                )
                continue
            own = steps.jobs[routed[name]]
            if clashes := [key for key in own if key != "id" and job.get(key, own[key]) != own[key]]:
                self.faults.append(
                    Fault(f"job {name} has another {listing(clashes)} beside its operations; give one", ("jobs", index))
                )
            job |= own
        for name in routed.keys() - place_of.keys():
            cure = f"add it to the jobs, or delete its rows.{did_you_mean(name, place_of.keys() - routed.keys())}"
            steps.records.fault(
                f"job {name} has operations, but is not among the jobs; {cure}", steps.rows[routed[name]][0]
            )
        self.data |= (orders.data if orders else {}) | {"jobs": jobs, "machines": steps.data["machines"]}
        if "precedence" in steps.data:
            self.data.setdefault("precedence", steps.data["precedence"])
        self._job_tables += [(orders, list(range(len(jobs))))] if orders else []
        self._job_tables.append((steps, [place_of.get(name, -1) for name in routed]))

    def _add_plant(self, tables: Mapping[str, Table], role: str, read: Callable[[PlantTable], Any]) -> None:
        if role not in tables:
            return
        table, key = PlantTable(tables[role], self._machines(), self._note), role.replace("holidays", "unavailable")
        value = read(table)
        self.unit = self.unit or table.unit
        if table.unit != self.unit and table.unit and self.unit:
            value = in_unit(value, table.unit, self.unit)
        earlier = self.data.get(key, {})
        self._places[key,] = tables[role].name
        self._places |= {(key, *path): place for path, place in table.places.items() if not earlier}
        self.data[key] = (
            {name: [*earlier.get(name, ()), *value.get(name, ())] for name in earlier | value} if earlier else value
        )

    def _machines(self) -> list[str]:
        """Their names or numbers; none if nothing tells yet."""
        stated = self._stated.get("machines") or self.data.get("machines")
        if isinstance(stated, list | tuple):
            return list(map(str, stated))
        labels = [
            str(label)
            for job in self.data.get("jobs", ())
            for own in (job.get("route"), job.get("machines"), *job.get("operations", ()))
            for label in own or ()
        ]
        count = self._problem.machines or (int(str(stated)) if str(stated).isdecimal() else 0)
        count = count or max((int(label) for label in labels if label.isdecimal()), default=0)
        return [str(number) for number in range(1, count + 1)] if count > 1 else []


def _has_one_time_each(table: JobTable) -> bool:
    """Where nothing else tells of a shop, 3,5 is a decimal and not two times."""
    cells = table.records.cells
    times = [column for slot, column in cells.items() if slot.key in ("p", "route")]
    if len(times) != 1 or len(table.job_of) > len(table.jobs):
        return False
    return all(len(items(cell)) == 1 or readings(cell) for cell in times[0])
