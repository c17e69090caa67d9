"""Schedules for several machines from a list of the jobs."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush

from sched_cli.model.numbers import INFINITY, Number, divide, simplify
from sched_cli.model.schedule import Piece
from sched_cli.solvers.budget import Budget
from sched_cli.solvers.preemption.stretches import Stretch, Workshop

_Seats = dict[int, tuple[int, int]]  # by unit: its pool and its machine


def list_schedule(shop: Workshop, order: Sequence[int], compression: Sequence[Number], budget: Budget) -> list[Piece]:
    """Whenever anything changes, the available units take the fastest free machines, in the order of their jobs."""
    return shop.schedule(_Floor(shop, order, compression).run(budget), compression)


class _Floor:
    """A simulation that goes from each release or end of a unit to the next."""

    def __init__(self, shop: Workshop, order: Sequence[int], compression: Sequence[Number]) -> None:
        self.shop, self.units = shop, shop.units
        self.left = [unit.work - (compression[unit.job] if compression else 0) for unit in self.units]
        rank = {job: place for place, job in enumerate(order)}
        # Units that take no time go first.
        self.keys = [(bool(self.left[n] and not unit.instant), rank[unit.job], n) for n, unit in enumerate(self.units)]
        self.waits_for = [len(unit.after) for unit in self.units]
        self.successors: list[list[int]] = [[] for _ in self.units]
        for number, unit in enumerate(self.units):
            for other in unit.after:
                self.successors[other].append(number)
        self.coming = [(shop.task.release[unit.job], n) for n, unit in enumerate(self.units) if not unit.after]
        heapify(self.coming)
        self.ready: list[tuple[bool, int, int]] = []

    def run(self, budget: Budget) -> Iterator[Stretch]:
        time, coming, units = self.shop.task.start, self.coming, self.units
        running: _Seats = {}
        while coming or self.ready:
            budget.check()
            while coming and coming[0][0] <= time:
                insort(self.ready, self.keys[heappop(coming)[1]])
            seats = self._seats(running)
            needs = {
                number: divide(self.left[number], units[number].rates[pool]) if pool in units[number].rates else 0
                for number, (pool, _) in seats.items()
            }
            step = min([*needs.values(), coming[0][0] - time if coming else INFINITY])
            if step:
                running = seats.copy()
            for number, (pool, machine) in seats.items():
                if needs[number] == step:
                    running.pop(number, None)
                    self._finish(number)
                elif step:
                    self.left[number] = simplify(self.left[number] - step * units[number].rates[pool])
                else:
                    continue
                yield Stretch(number, machine, time, time + step)
            time = simplify(time + step)

    def _seats(self, running: _Seats) -> _Seats:
        """Where the ready units run next. One that stays in its pool stays on its machine."""
        units, pools = self.units, self.shop.pools
        chosen = {number: pool for number, (pool, _) in running.items() if not units[number].interruptible}
        busy_jobs, room = {units[number].job for number in chosen}, [len(pool) for pool in pools]
        for pool in chosen.values():
            room[pool] -= 1
        for *_, number in self.ready:
            if not any(room):
                break
            job, _, rates, instant, *_ = units[number]
            if job not in busy_jobs and (free := [pool for pool in instant or rates if room[pool]]):
                chosen[number] = free[0] if instant else max(free, key=rates.__getitem__)
                room[chosen[number]] -= 1
                busy_jobs.add(job)
        seats = {number: seat for number, seat in running.items() if chosen.get(number) == seat[0]}
        taken = {machine for _, machine in seats.values()}
        vacant = [(machine for machine in pool if machine not in taken) for pool in pools]
        return seats | {number: (pool, next(vacant[pool])) for number, pool in chosen.items() if number not in seats}

    def _finish(self, number: int) -> None:
        del self.ready[bisect_left(self.ready, self.keys[number])]
        for other in self.successors[number]:
            self.waits_for[other] -= 1
            if not self.waits_for[other]:
                heappush(self.coming, (self.shop.task.release[self.units[other].job], other))
