"""Local search: dispatch rules, and then workers that search side by side in rounds.

Rounds are counted in steps of work, so what is known after each depends on the seed and not on the clock.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from operator import le

from sched_cli.model.numbers import INFINITY, Number, to_float
from sched_cli.model.problem import Goal
from sched_cli.model.result import Method
from sched_cli.model.schedule import Schedule
from sched_cli.model.task import Task
from sched_cli.solvers.budget import Budget, Incumbent, OutOfTime, clock
from sched_cli.solvers.contract import Outcome, Solver
from sched_cli.solvers.general.local_search.heuristics import (
    HEURISTIC_FEATURES,
    Worker,
    heuristic_for,
    misfit_for_heuristics,
)
from sched_cli.solvers.general.local_search.lineup import Candidate, Solution
from sched_cli.solvers.support.values import FEWEST_POINTS, front_room, is_good_enough, nondominated, spread_out


class SearchParameters:
    """How local search spends the time, whatever its heuristic. Shares are of the time that is left."""

    share_for_rules = 0.3
    # Checking and writing a schedule, or laying out the workers' arrays, takes about so many times as long as a rule.
    rules_per_answer = 2.5
    # For each point of a front that takes as long as building it so often, and for all at most a share of the time.
    builds_per_point, share_for_points = 4, 0.12
    # A search that has not begun would first load its compiler, so a method that ends this soon runs alone.
    longest_delay, share_of_delay = 1.0, 0.15
    patience_beside_a_method = 10  # times the usual one, since it has a core to spare


class LocalSearch(Solver):
    """It ends at the time limit, or when it has long found nothing better."""

    name = "local-search"
    method = Method.HEURISTIC
    running_time = "until it stalls or the time is up"
    source = "Congram, Potts and van de Velde (2002); Kirkpatrick, Gelatt and Vecchi (1983)"
    conditions = "Any machines, criteria and goal; compression only without batches or groups. It proves nothing."
    handles = HEURISTIC_FEATURES

    def misfit(self, task: Task) -> str | None:
        if task.goal is Goal.LEXICOGRAPHIC:
            return "it takes one criterion of Lex at a time"
        return misfit_for_heuristics(task)

    def solve(self, task: Task, budget: Budget) -> Outcome:
        search = Search(task, budget)
        while not search.has_stalled(search.pace.patience) and search.advance(search.budget):
            budget.report(search.value)
        schedules = search.schedules()
        return Outcome(schedules, proved=task.goal is Goal.FEASIBILITY and bool(schedules))


class Search:
    """For any goal but Lex. It begins with the rules, and tries no more of them once one meets the lower bound."""

    def __init__(self, task: Task, budget: Budget, bound: Number | None = None) -> None:
        kind = heuristic_for(task)
        assert kind is not None
        self.task, self._heuristic = task, kind(task, budget)
        self.pace = self._heuristic.pace()
        self.spent = 0  # steps of each worker
        self._last_gain = 0
        self._workers: Sequence[Worker] | None = None
        self._points: list[Sequence[Sequence[Number]]] = []  # of a front, by worker
        self._history: list[_Gain] = []
        self._starts: list[Candidate] = []
        self._offers = deque[Schedule]()
        starts = self._heuristic.starts()
        began, share = clock.now(), budget.share(SearchParameters.share_for_rules)
        for start in starts:
            self._starts.append(start)
            meets_bound = not start.faults and is_good_enough(start.point[0], bound, budget.epsilon)
            if meets_bound or bound == INFINITY or (share if self._feasible_starts else budget).expired():
                break
        self._seconds_per_answer = SearchParameters.rules_per_answer * (clock.now() - began) / len(self._starts)
        self._most_points, reserve = 1, min(budget.remaining() / 2, self._seconds_per_answer)
        if task.goal is Goal.FRONT:
            began = time.thread_time()
            Candidate.of(task, self._starts[0].lineup or self._starts[0].schedule)
            seconds = SearchParameters.builds_per_point * (time.thread_time() - began)
            affordable = SearchParameters.share_for_points * budget.remaining() / max(seconds, 1e-9)
            self._most_points = int(min(front_room(len(task.ids)), max(FEWEST_POINTS, affordable)))
            reserve = min(budget.remaining() / 2, seconds * self._most_points)
        self.budget = self._heuristic.budget = replace(budget, ends_at=budget.ends_at - reserve)

    @property
    def _feasible_starts(self) -> list[Candidate]:
        return [start for start in self._starts if not start.faults]

    @property
    def can_overlap(self) -> bool:
        """Whether it runs beside an exact method, or takes turns with it."""
        return self.budget.threads >= self.pace.threads_to_overlap

    def start_also_from(self, schedules: Iterable[Schedule]) -> None:
        """The schedules may break limits."""
        with suppress(OutOfTime):
            for schedule in schedules:
                self._starts.append(Candidate.of(self.task, self._heuristic.adopt(schedule)))

    def leave_a_thread(self, is_needed: bool) -> None:
        """Say before the first round whether a method keeps a thread to the end."""
        self._heuristic.spare_threads = int(is_needed)

    def offer(self, schedule: Schedule) -> None:
        """For a front, from any thread: the workers go on from this schedule too."""
        self._offers.append(schedule)

    def dominates(self, vector: Sequence[Number]) -> bool:
        """For a front, from any thread: whether a worker has a better point."""
        rough = list(map(to_float, vector))
        return any(all(map(le, point, rough)) and list(point) != rough for own in self._points for point in own)

    @property
    def value(self) -> Number | None:
        """The best objective so far for a minimum, perhaps in floats."""
        if self.task.goal is Goal.FRONT:
            return None
        values = [start.point[0] for start in self._feasible_starts]
        return min(values + [gain.value for gain in self._history[-1:]], default=None)

    def has_stalled(self, patience: float) -> bool:
        """Whether it has found nothing better for so many steps, and for as long as its persistence asks."""
        if self.task.goal is Goal.FEASIBILITY and self.incumbent():
            return True
        return self.spent - self._last_gain >= max(patience, self.pace.persistence * self._last_gain)

    def advance(self, budget: Budget) -> bool:
        """Run one round on `budget.threads`; False if there is no time for it, or no worker."""
        if budget.expired():
            return False
        steps = min(self.pace.longest_round, self.pace.first_round + self.spent // 2)
        try:
            if self._workers is None and budget.remaining() >= self._seconds_per_answer:
                self._workers = self._heuristic.workers(sorted(self._starts, key=lambda s: (s.faults, s.point)))
            if not (workers := self._workers):
                return False
            if self.task.goal is Goal.FRONT:
                self._heuristic.share(workers, [self._offers.popleft() for _ in range(len(self._offers))])
            if len(workers) == 1:
                workers[0].advance(budget, steps)
            else:
                with ThreadPoolExecutor(budget.threads) as threads:
                    list(threads.map(lambda worker: worker.advance(budget, steps), workers))
        except OutOfTime:
            return False
        spent, points = self.spent + steps, [worker.points() for worker in workers]
        if self.task.goal is not Goal.FRONT:
            for worker, own in zip(workers, points):
                if own and self._is_gain(own[0][0]):
                    self._history.append(_Gain(self.task, spent, own[0][0], worker.solution(0)))
                    self._last_gain = spent
        elif points != self._points:
            self._points, self._last_gain = points, spent
        self.spent = spent
        return True

    def _is_gain(self, found: Number) -> bool:
        return (value := self.value) is None or found < (to_float(value) if isinstance(found, float) else value)

    @contextmanager
    def alongside(self, budget: Budget, is_done: Callable[[], bool]) -> Iterator[Callable[[float, Budget], None]]:
        """Search beside an exact method, asking `is_done` after each round, or only while the method waits for it.

        It yields a function that waits until the search has spent so many steps, has ended, or the given budget has.
        The search leaves one thread to the method, except while the method waits.
        """
        is_wanted, is_over, progress = threading.Event(), threading.Event(), threading.Condition()
        awaited = 0.0

        def run_round() -> None:
            threads = budget.threads if self.spent < awaited else max(1, budget.threads - 1)
            has_stalled = self.has_stalled(SearchParameters.patience_beside_a_method * self.pace.patience)
            if has_stalled or not self.advance(replace(budget, threads=threads)) or is_done():
                is_over.set()

        def work() -> None:
            try:
                delay = min(SearchParameters.longest_delay, SearchParameters.share_of_delay * budget.remaining())
                is_wanted.wait(0 if self.spent else delay)
                while not is_over.is_set():
                    run_round()
                    with progress:
                        progress.notify_all()
            finally:
                with progress:
                    is_over.set()
                    progress.notify_all()

        def wait_for(steps: float, waiting: Budget) -> None:
            nonlocal awaited
            with progress:
                awaited = steps
                while self.spent < steps and not (is_over.is_set() or waiting.expired()):
                    is_wanted.set()
                    if self.can_overlap:
                        progress.wait()
                    else:
                        run_round()

        with ThreadPoolExecutor(1) as thread:
            working = thread.submit(work) if self.can_overlap else None
            try:
                yield wait_for
            finally:
                is_over.set()
                is_wanted.set()
        if working:
            working.result()

    def incumbent(self, steps: float | None = None) -> Incumbent | None:
        """For a minimum: the best schedule, as of so many steps if they are given, with its exact value."""
        gains = (gain.candidate for gain in self._history[::-1] if steps is None or gain.spent <= steps)
        latest = next((candidate for candidate in gains if not candidate.faults), None)
        best = min(filter(None, [*self._feasible_starts, latest]), key=lambda found: found.point, default=None)
        return best and Incumbent(best.point[0], best.schedule)

    def schedules(self) -> list[Schedule]:
        """The best that keep every limit: one, or an even spread of a front."""
        if self.task.goal is not Goal.FRONT:
            return [best.schedule] if (best := self.incumbent()) else []
        workers = self._workers or ()
        finds = nondominated(
            (list(point), (worker, index)) for worker in workers for index, point in enumerate(worker.points())
        )
        kept = spread_out([list(map(to_float, point)) for point, _ in finds], self._most_points)
        solutions = [worker.solution(index) for worker, index in (finds[index][1] for index in kept)]
        candidates = [*self._starts, *(Candidate.of(self.task, solution) for solution in solutions)]
        return [schedule for _, schedule in nondominated((c.point, c.schedule) for c in candidates if not c.faults)]


class _Gain:
    """A better solution, found after so many steps. Its exact worth is worked out only when someone asks."""

    def __init__(self, task: Task, spent: int, value: Number, solution: Solution) -> None:
        self._task, self.spent, self.value, self._solution = task, spent, value, solution

    @cached_property
    def candidate(self) -> Candidate:
        return Candidate.of(self._task, self._solution)
