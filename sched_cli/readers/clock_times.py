"""Turns the dates and the lengths of time in an instance's data into numbers, in its `unit` and from its `origin`."""

import re
from collections.abc import Callable, Iterator
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from sched_cli.model.clock import SECONDS_IN, Clock
from sched_cli.model.errors import Fault, InputError, KeyPath, listing
from sched_cli.model.numbers import divide
from sched_cli.readers.dates import DATE_ORDERS, UNITS, is_date, is_length, order_of, read_date, read_length
from sched_cli.readers.keys import DATE_KEYS, formula_keys, own_instance_keys

_JOB_LENGTHS, _TOKEN_LENGTHS = ("p", "p_min"), ("q", "operations")
_LENGTHS = ("setup", "setup_times", "initial_setup")
_MAY_BE_TIME = re.compile(r"[^-+\d\s.,/eE]|\d[-/.] ?\d+[-/.] ?\d")
_PLAIN = frozenset({int, float, type(None)})
_PLAIN_KEYS, _NAMING_KEYS = {"name", "problem", "parameters", "jobs"}, {"id", "agent"}
_SPREADSHEET_DAY_0 = datetime(1899, 12, 30)
_PLAUSIBLE_DAYS = range(-400, 2_000)  # from the origin


class _Site(NamedTuple):
    """Where a date or a length stands."""

    holder: Any
    path: KeyPath  # its last step is the place in the holder
    text: str
    is_point: bool
    is_end: bool  # a date without a clock time means the end of its day

    @property
    def column(self) -> str:
        return str(self.path[2 if self.path[0] == "jobs" else 0])


def resolve_times(data: dict[str, Any], unit_of_tables: str | None, faults: list[Fault]) -> None:
    """The data has the canonical keys. Raises InputError if it needs an origin or a unit that nothing gives."""
    sites, origin = [] if _has_only_numbers(data) else list(_sites(data)), data.get("origin")
    if not sites and origin is None and "unit" not in data:
        return
    if str(data.get("unit")).strip().lower() in UNITS:
        data["unit"] = UNITS[data["unit"].strip().lower()]
    if (sites or origin is not None) and unit_of_tables in SECONDS_IN:
        data.setdefault("unit", unit_of_tables)
    dates = _dates([site for site in sites if site.is_point and is_date(site.text)], data, faults)
    start = _origin(data, [moment for site, moment in dates if site.column == "r"])
    if not sites:
        return
    if data.get("unit") not in SECONDS_IN:
        cause = (
            f"'{data['unit']}' is no unit"
            if "unit" in data
            else f"'{sites[0].text}' needs the unit of the bare numbers"
        )
        cure = f"give one of {listing(SECONDS_IN)}, as in --set unit=hours, or in a heading such as 'Duration (h)'"
        raise InputError(*faults, Fault(f"{cause}; {cure}", ("unit",) if "unit" in data else sites[0].path))
    if dates and start is None:
        cure = "give it as in --set origin=2026-03-02T06:00, or origin=now"
        raise InputError(
            *faults, Fault(f"'{dates[0][0].text}' needs the date of time 0, 'origin'; {cure}", dates[0][0].path)
        )
    for site in sites:
        site.holder[site.path[-1]] = 0  # one that has a fault gets no second
        if site.is_point and is_date(site.text):
            continue
        try:
            if site.is_point and site.column != "parameters" and start and ":" in site.text:
                raise ValueError(f"'{site.text}' is a clock time without a date; add the day")
            site.holder[site.path[-1]] = divide(read_length(site.text) or 0, SECONDS_IN[data["unit"]])
        except ValueError as error:
            faults.append(Fault(f"{site.column}: {error}", site.path))
    for site, moment in dates if start else ():
        site.holder[site.path[-1]] = Clock(start or moment, data["unit"]).time_of(moment)


def _dates(sites: list[_Site], data: dict[str, Any], faults: list[Fault]) -> list[tuple[_Site, datetime]]:
    stated, dates = data.get("date_order"), []
    if sites and stated not in (None, *DATE_ORDERS):
        raise InputError(Fault(f"'date_order' is '{stated}'; write dmy for the day first, or mdy", ("date_order",)))
    for column in dict.fromkeys(site.column for site in sites):
        own = [site for site in sites if site.column == column]
        try:
            order = order_of({site.text: None for site in own}) or stated
            if stated not in (None, order):
                raise ValueError(
                    f"its dates can only be read as {order}, but 'date_order' is {stated}; make them agree"
                )
        except ValueError as error:
            faults.append(Fault(f"{column}: {error}", own[0].path))
            continue
        for site in own:
            try:
                dates.append((site, read_date(site.text, order, site.is_end)))
            except ValueError as error:
                faults.append(Fault(f"{column}: {error}", site.path))
    return dates


def _origin(data: dict[str, Any], releases: list[datetime]) -> datetime | None:
    """It is written back in ISO form. Text that is no date is left alone, as an unknown key would be."""
    given = str(data.get("origin", "")).strip()
    origin = datetime.now().replace(second=0, microsecond=0) if given.lower() == "now" else None
    try:
        if is_date(given):
            origin = read_date(given, data.get("date_order") if data.get("date_order") in DATE_ORDERS else None)
    except ValueError as error:
        raise InputError(Fault(f"origin: {error}", ("origin",))) from None
    if origin := origin if given else min(releases, default=None):
        data["origin"] = origin.isoformat()
        _refuse_serial_numbers(data, origin)
    return origin


def _refuse_serial_numbers(data: dict[str, Any], origin: datetime) -> None:
    """A spreadsheet shows a date that has lost its format as the days since 1900."""
    jobs = [job for job in data["jobs"] if isinstance(job, dict)] if isinstance(data.get("jobs"), list) else []
    for key in DATE_KEYS if data.get("unit") in ("hours", "days") else ():
        days = {str(job[key]).partition(".")[0] for job in jobs if key in job}
        today = (origin - _SPREADSHEET_DAY_0).days
        if days and all(len(day) == 5 and day.isdecimal() and int(day) - today in _PLAUSIBLE_DAYS for day in days):
            first = next(index for index, job in enumerate(data["jobs"]) if key in job)
            message = f"{key}: {min(days)} looks like a spreadsheet's number for a date; format the column as dates"
            raise InputError(Fault(message, ("jobs", first, key)))


def _has_only_numbers(data: dict[str, Any]) -> bool:
    """A quick look that spares the search for dates in the plainest instances, of which streams have thousands."""
    jobs, parameters = data.get("jobs"), data.get("parameters", {})
    if not (data.keys() <= _PLAIN_KEYS and type(jobs) is list and type(parameters) is dict):
        return False
    if not (_PLAIN.issuperset(map(type, parameters.values())) and {dict}.issuperset(map(type, jobs))):
        return False
    return {key for job in jobs for key, value in job.items() if type(value) not in _PLAIN} <= _NAMING_KEYS


def _sites(data: dict[str, Any]) -> Iterator[_Site]:
    problem, jobs = data.get("problem"), data.get("jobs")
    own_keys = formula_keys(problem) if isinstance(problem, str) else frozenset()
    given = set[str]().union(*(job for job in jobs if type(job) is dict)) if isinstance(jobs, list) else set()
    for key in filter(given.__contains__, (*DATE_KEYS, *_JOB_LENGTHS, *own_keys.intersection(_TOKEN_LENGTHS))):
        column = [job.get(key) if type(job) is dict else None for job in data["jobs"]]
        for index, value in enumerate(column if not _PLAIN.issuperset(map(type, column)) else ()):
            if type(value) not in _PLAIN and not (type(value) is str and value.isdigit()):
                yield from _within(
                    data["jobs"][index], ("jobs", index, key), key in DATE_KEYS, lambda path: path[2] != "r"
                )
    read = {"setup", "start", "parameters", *own_instance_keys(problem).values()} & data.keys()
    for key in sorted(read.intersection(_LENGTHS)):
        yield from _within(data, (key,), False, bool)
    for key in sorted(read & {"start", "parameters", "unavailable"}):
        yield from _within(data, (key,), True, lambda path: path[0] == "parameters" or path[-1] == 1)
    for index, arc in enumerate(data["precedence"] if isinstance(data.get("precedence"), list) else ()):
        if isinstance(arc, list) and len(arc) == 3:
            yield from _within(arc, ("precedence", index, 2), False, bool)


def _within(holder: Any, path: KeyPath, is_point: bool, is_end: Callable[[KeyPath], bool]) -> Iterator[_Site]:
    """The dates and lengths at this path, however deep. Lists and maps are copied, since they may be shared."""
    value = holder[path[-1]]
    if isinstance(value, dict | list | tuple):
        value = holder[path[-1]] = dict(value) if isinstance(value, dict) else list(value)
        for step, item in list(value.items() if isinstance(value, dict) else enumerate(value)):
            if type(item) not in _PLAIN and len(path) < 8:
                yield from _within(value, (*path, step), is_point, is_end)
        return
    text = str(value) if isinstance(value, str | date | timedelta) else ""
    if _MAY_BE_TIME.search(text) and ((is_point and is_date(text)) or is_length(text)):
        yield _Site(holder, path, text, is_point, is_end(path))
