"""One pass over a schedule, for the rules that every problem has: each job gets its time, and machines do not clash."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from operator import attrgetter

from sched_cli.checker.facts import Facts
from sched_cli.model.clock import clock_of
from sched_cli.model.numbers import (
    LongFraction,
    Number,
    at_most,
    divide,
    exact_sum,
    exact_text,
    is_close,
    rounded_text,
)
from sched_cli.model.schedule import Row

_PRINTED_DIGITS = 17
_BEYOND_PRINTED: int = 10 ** (_PRINTED_DIGITS - 1)
_ROUNDED_TO_ONE_IN = 10**15  # a time that has passed through a float
_Entry = tuple[int, Row]  # a row with the index of its job


class Inspection:
    """It leaves the violations, and each job's rows, completion time and compression."""

    def __init__(self, facts: Facts, rows: Sequence[Row], rounded: bool) -> None:
        self.facts, self.rounded = facts, rounded
        self.at_most = _at_most_rounded if rounded else at_most
        self._clock = clock_of(facts.instance.model_extra or {})
        self.violations: list[str] = []
        self.pieces: list[list[Row]] = [[] for _ in facts.ids]
        self._paused: dict[int, Number] = {}  # by id of a row that joins the stretches of an operation
        self.lines = self._sort_out(self._around_breaks(rows) if facts.calendars else rows)
        may_be_rejected = facts.under("rej") if "rej" in facts.problem.tokens else ()
        self.rejected = {job for job, may in enumerate(may_be_rejected) if may and not self.pieces[job]}
        self.is_complete = sum(map(bool, self.pieces)) + len(self.rejected) == len(self.pieces)
        self.setups: list[Number] = [0] * len(facts.ids)  # the total of each job's changeovers
        self.completion = [own[-1].end if own else 0 for own in self.pieces]
        self.delivered = self.completion  # when the criteria count a job as complete
        self.compression = [own[0].compression or 0 if own else 0 for own in self.pieces]
        self.ready_by = [own[0].start if own else 0 for own in self.pieces]  # when its predecessors must be done
        self.is_plain = facts.are_fixed and not (any(self.compression) or self._paused)  # jobs take their p
        self.batch_of: dict[int, int] = {}  # by job: the first job of its batch
        for machine, line in self.lines.items():
            if facts.problem.batching:
                self._inspect_batches(machine, line)
            else:
                self._inspect_sequence(machine, line)
        self._inspect_starts()
        has_lists = facts.problem.has_time_lists
        for job, own in enumerate(self.pieces):
            is_simple = len(own) == 1 and not (facts.is_preemptive[job] or has_lists or self.compression[job])
            if not is_simple and job not in self.rejected:
                self._inspect_pieces(job, own)

    @property
    def rounding_error(self) -> Number:
        """How far rounding can move a criterion: lateness, a difference of late times, keeps fewer digits than they."""
        return divide(sum(max(time, -time) for time in self.completion), _ROUNDED_TO_ONE_IN) if self.rounded else 0

    def when(self, time: Number) -> str:
        """As a date, if the instance has an origin."""
        date = self._clock.date_at(time) if self._clock else None
        return str(date).removesuffix(":00") if date else shown(time)

    def machine(self, index: int) -> str:
        names = self.facts.instance.machine_names
        return f"machine {names[index] if 0 <= index < len(names) else index + 1}"

    def equal(self, left: Number, right: Number) -> bool:
        return left == right or (self.at_most(left, right) and self.at_most(right, left))

    def _around_breaks(self, rows: Sequence[Row]) -> list[Row]:
        """No row may meet a break. Under r-a, the stretches of an operation that pauses are joined into one row."""
        facts, joined = self.facts, list[Row]()
        operations: dict[str, list[Row]] = defaultdict(list)  # by job, so far
        for row in sorted(rows, key=attrgetter("start", "end")):
            if row.job not in facts.index or not 1 <= row.machine <= facts.machines:
                joined.append(row)
                continue
            calendar, own = facts.calendars[row.machine - 1], operations[row.job]
            for begin, end in islice(calendar.breaks_within(row.start, row.end), 3):
                if not (self.at_most(row.end, begin) or self.at_most(end, row.start)):
                    cause = f"{self.machine(row.machine - 1)} has a break from {self.when(begin)} to {self.when(end)}"
                    self.violations.append(
                        f"{row.job} runs from {self.when(row.start)} to {self.when(row.end)}, but {cause}"
                    )
                    break
            if "r-a" in facts.problem.tokens and own and self._resumes(own, row):
                self._paused[id(own[-1])] = self._paused.get(id(own[-1]), 0) + row.start - own[-1].end
                own[-1].end = row.end
            else:
                own.append(replace(row))
                joined.append(own[-1])
        return joined

    def _resumes(self, operations: list[Row], row: Row) -> bool:
        """Whether the row takes up the job's last operation, which a break has left unfinished."""
        facts, last = self.facts, operations[-1]
        pause = facts.calendars[row.machine - 1].next_break(last.end)
        if last.machine != row.machine or not (
            pause and self.equal(pause[0], last.end) and self.equal(pause[1], row.start)
        ):
            return False
        if facts.problem.environment not in ("J", "FJ"):  # no other job comes to a machine twice
            return True
        choices = facts.operations[facts.index[row.job]][len(operations) - 1 :][:1]
        return not choices or not self.equal(self._work(last), choices[0].get(row.machine - 1, 0))

    def _work(self, row: Row) -> Number:
        return row.end - row.start - self._paused.get(id(row), 0)

    def _sort_out(self, rows: Sequence[Row]) -> dict[int, list[_Entry]]:
        """Deal the rows, in order of time, to their jobs' `pieces` and to the lines of their machines."""
        lines: dict[int, list[_Entry]] = defaultdict(list)
        index, pieces, machines = self.facts.index, self.pieces, self.facts.machines
        for row in sorted(rows, key=attrgetter("start", "end")):
            if (job := index.get(row.job)) is None:
                self.violations.append(f"{row.job} is not a job of the instance")
                continue
            pieces[job].append(row)
            if 1 <= row.machine <= machines:
                lines[row.machine - 1].append((job, row))
            else:
                self.violations.append(f"{row.job} is on machine {row.machine}, but they count from 1 to {machines}")
        return lines

    def _inspect_sequence(self, machine: int, line: list[_Entry]) -> None:
        """One machine without batches: no overlaps, room for setups, unbroken groups and the right lengths."""
        facts, problem = self.facts, self.facts.problem
        free, holder = facts.instance.start, None  # until when the machine is taken, and by what
        earlier: Number = 0
        begun: set[str | None] = set()  # families
        family, is_shop, has_groups = None, problem.is_shop, problem.group_technology
        has_changeovers, before = "s_jk" in problem.tokens, None
        for position, (job, row) in enumerate(line, 1):
            start, end = row.start, row.end
            if has_changeovers:
                setup, before = facts.changeover(machine, before, job), job
                self.setups[job] += setup
                if setup:
                    free, holder = facts.after_setup(machine, free, setup), f"the setup of {row.job}"
            if has_groups and facts.instance.jobs[job].family != family:
                if (family := facts.instance.jobs[job].family) in begun:
                    self.violations.append(f"family {family} is split on {self.machine(machine)}, at {row.job}")
                begun.add(family)
                free, holder = free + facts.group_setup(job, free), f"the setup of family {family}"
            is_free = free is start or self.at_most(free, start)
            if holder and not is_free:
                cause = f"{holder} takes {self.machine(machine)} until {self.when(free)}"
                self.violations.append(f"{row.job} starts at {self.when(start)}, but {cause}")
            if not (is_shop or facts.is_preemptive[job] or (self.is_plain and start + facts.p[job] == end)):
                self._inspect_end(row, job, machine, position, earlier)
            if problem.time_formulas:
                earlier += facts.p[job] or 0
            if is_free or end >= free:
                free, holder = end, row.job

    def _inspect_end(self, row: Row, job: int, machine: int, position: int = 1, earlier: Number = 0) -> None:
        length = self._length(job, machine, row.start, position, earlier)
        if not self._lasts(row, length):
            ran = f"{self.when(row.start)} to {self.when(row.end)}"
            self.violations.append(f"{row.job} runs from {ran}, but it takes {shown(length)}")

    def _lasts(self, row: Row, length: Number) -> bool:
        # An exact sum of 0 is found without the gcd that makes adding two long fractions slow.
        if type(length) is LongFraction and not exact_sum((row.start, length, -row.end)):
            return True
        return self.equal(
            row.start + length + self._paused.get(id(row), 0) if self._paused else row.start + length, row.end
        )

    def _length(self, job: int, machine: int, time: Number, position: int = 1, earlier: Number = 0) -> Number:
        try:
            return self.facts.length(job, machine, time, position, earlier, self.compression[job])
        except ArithmeticError:
            self.violations.append(f"the formula gives {self.facts.ids[job]} no time at {self.when(time)}")
            return 0

    def _inspect_batches(self, machine: int, line: list[_Entry]) -> None:
        facts, say, kind = self.facts, self.violations.append, self.facts.batch_kinds
        batching = facts.problem.batching
        assert batching is not None
        capacity = (batching.capacity or facts.instance.capacity) if batching.bounded else None
        size = facts.column("size") if batching.sizes else [1] * len(kind)
        batches: dict[int, list[_Entry]] = defaultdict(list)
        for entry in line:
            job, row = entry
            if row.batch is None:
                say(f"{row.job} is in no batch")
            batches[-job - 1 if row.batch is None else row.batch].append(entry)
        free, setups = facts.instance.start, facts.setups
        # A batch of length 0 goes before a longer one that begins at the same time.
        for members in sorted(batches.values(), key=lambda members: (members[0][1].start, members[-1][1].end)):
            leader, first = members[0]
            setup, end = setups[leader], first.end
            for job, row in members:
                if kind[job] != kind[leader]:
                    say(f"{first.job} and {row.job} may not share a batch")
                if setups[job] > setup:
                    setup = setups[job]
                if row.end > end:
                    end = row.end
                self.ready_by[job], self.batch_of[job] = first.start, leader
            if not self.at_most(free := facts.after_setup(machine, free, setup), first.start):
                cause = f"{self.machine(machine)} is free and set up only at {self.when(free)}"
                say(f"the batch of {first.job} starts at {self.when(first.start)}, but {cause}")
            if capacity is not None and sum(size[job] for job, _ in members) > capacity:
                say(f"the batch of {first.job} is over the capacity")
            if batching.serial:
                self._inspect_serial_batch(machine, members, batching.item_availability)
            else:
                self._inspect_parallel_batch(machine, members)
            free = max(free, end)

    def _inspect_serial_batch(self, machine: int, members: list[_Entry], item_availability: bool) -> None:
        lengths, earlier, end = self.facts.p, None, members[-1][1].end
        for job, row in members:
            if earlier and earlier.end != row.start and not self.equal(earlier.end, row.start):
                self.violations.append(f"{row.job} does not start when {earlier.job} ends, within their batch")
            earlier = row
            if not (self.is_plain and row.start + lengths[job] == row.end):
                self._inspect_end(row, job, machine)
            if not item_availability:
                self.completion[job] = end

    def _inspect_parallel_batch(self, machine: int, members: list[_Entry]) -> None:
        start = members[0][1].start
        length = max(self._length(job, machine, start) for job, _ in members)
        for _, row in members:
            if not (self.equal(row.start, start) and self._lasts(row, length)):
                span = f"from {self.when(start)} to {self.when(start + length)}"
                self.violations.append(f"{row.job} must run with its batch, {span}")

    def _inspect_starts(self) -> None:
        for job, (release, begin) in enumerate(zip(self.facts.release, self.ready_by)):
            if release > begin and self.pieces[job] and not self.at_most(release, begin):
                name = self.facts.ids[job]
                self.violations.append(
                    f"{name} is started at {self.when(begin)}, but it is ready only at {self.when(release)}"
                )

    def _inspect_pieces(self, job: int, own: list[Row]) -> None:
        facts, name, say = self.facts, self.facts.ids[job], self.violations.append
        if not own:
            say(f"{name} is not scheduled")
            return
        if (cut := self.compression[job]) and not (
            self.at_most(0, cut) and self.at_most(cut, facts.most_compression(job))
        ):
            say(f"{name} is compressed by {shown(cut)}, outside 0 to {shown(facts.most_compression(job))}")
        for row in own:
            if not self.at_most(row.start, row.end):
                say(f"{name} ends at {self.when(row.end)}, before it starts")
            if (row.compression or 0) != cut:
                say(f"the rows of {name} differ in its compression; each gives the total")
        for earlier, later in pairwise(own):
            if not self.at_most(earlier.end, later.start):
                say(f"{name} runs twice at once, at {self.when(later.start)}")
        for row in own if facts.problem.environment == "R" and isinstance(times := facts.p[job], tuple) else ():
            if 1 <= row.machine <= len(times) and times[row.machine - 1] is None:
                say(f"{name} has no time on machine {row.machine}, and so may not use it")
        if facts.problem.is_shop:
            self._inspect_operations(job, own)
        elif facts.is_preemptive[job]:
            self._inspect_shares(job, [row for row in own if 1 <= row.machine <= facts.machines])
        elif len(own) > 1:
            say(f"{name} is interrupted or repeated")

    def _inspect_shares(self, job: int, own: list[Row]) -> None:
        """Each piece does its share of what the job would take on that machine, and the shares add up to 1."""
        lengths = [self._length(job, row.machine - 1, 0) for row in own]
        if all(lengths):
            done = sum(divide(row.end - row.start, length) for row, length in zip(own, lengths))
            is_right = not own or self.equal(own[-1].end + (1 - done) * lengths[-1], own[-1].end)
        else:
            done, is_right = 1, all(self.equal(row.start, row.end) for row, length in zip(own, lengths) if not length)
        if not is_right:
            self.violations.append(f"the pieces of {self.facts.ids[job]} do not add up to its processing time")

    def _inspect_operations(self, job: int, own: list[Row]) -> None:
        """Each operation in turn takes its row or, under preemption, as many as fill its length."""
        facts, is_open = self.facts, self.facts.problem.environment == "O"
        waiting = (sorted(own, key=attrgetter("machine")) if is_open else own)[::-1]
        for choices in facts.operations[job]:
            work: Number = 0
            pieces = 0
            while (not pieces or facts.is_preemptive[job]) and _is_next(waiting, choices):
                row = waiting.pop()
                work, pieces = work + self._work(row), pieces + 1
                if self.equal(row.end + choices[row.machine - 1] - work, row.end):
                    break
            else:
                wanted = " or ".join(
                    f"{shown(length)} on {self.machine(machine)}" for machine, length in choices.items()
                )
                turn = "" if is_open else " in its turn"
                self.violations.append(f"{facts.ids[job]} lacks an operation of length {wanted}{turn}")
                return
        if waiting:
            self.violations.append(f"{facts.ids[job]} has more operations than its data gives")


def _is_next(waiting: list[Row], machines: Container[int]) -> bool:
    """Whether the last row is on one of these machines. Rows of length 0 at one time may trade places for that."""
    for index in reversed(range(len(waiting))):
        if waiting[index].machine - 1 in machines:
            is_turn = index == len(waiting) - 1 or waiting[index].end == waiting[-1].start
            if is_turn:
                waiting.append(waiting.pop(index))
            return is_turn
    return False


def _at_most_rounded(left: Number, right: Number) -> bool:
    """left <= right, where either may have been rounded for printing. Whole numbers that fit in full were not."""
    if left <= right:
        return True
    if type(left) is int and type(right) is int:
        # One that was rounded has at least 17 digits, zeros after those, and is off by a unit in the last of them.
        size = max(abs(left), abs(right))
        ends_in_zeros = left % 10 == 0 or right % 10 == 0 or size < 10 * _BEYOND_PRINTED
        return size >= _BEYOND_PRINTED and ends_in_zeros and (left - right) * _BEYOND_PRINTED <= 10 * size
    return is_close(left, right)


def shown(value: Number) -> str:
    """Exact where that is short, so that two numbers that differ do not look alike."""
    if isinstance(value, float) or max(abs(value.numerator), value.denominator) >= _BEYOND_PRINTED:
        return rounded_text(value, _PRINTED_DIGITS)
    return exact_text(value)
