"""Keeps the string's promises of equal weights and agreeable orders."""

from collections.abc import Sequence
from itertools import accumulate

from sched_cli.model.binding.promises import time_key
from sched_cli.model.draft import Draft
from sched_cli.model.problem import Agreeable, EqualValues


class Agreement:
    """Lines of jobs, along which each key that a promise names rises, falls or, if it must do both, stays."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._promises = [promise for promise in draft.problem.promises if isinstance(promise, Agreeable)]
        self._time_key = time_key(draft.problem)
        self._directions = self._find_directions()
        self._lines = self._find_lines() if self._promises else []

    def impose(self) -> None:
        """Deal each key's values out again. Processing times stay, since the lines follow them."""
        draft = self._draft
        for key, direction in self._directions.items():
            for line in self._lines if key in draft.columns and (key != self._time_key or not direction) else ():
                values = sorted((draft.columns[key][job] for job in line), reverse=direction < 0)
                draft.put(key, line, values if direction else values[-1:] * len(line))
        for promise in draft.problem.promises:
            if isinstance(promise, EqualValues) and promise.key == "w":
                common = draft.parameters.get("w", draft.columns["w"][0]) if promise.value is None else promise.value
                jobs = draft.jobs if "w" in self._directions else draft.jobs_of(promise.agent)
                draft.put("w", jobs, [common] * len(jobs))

    def restore_due_dates(self) -> None:
        """After some dates have been put off, put off as many others as the promises need."""
        if (direction := self._directions.get("d")) is None:
            return
        column = self._draft.columns["d"]
        for line in self._lines:
            for jobs in [line[::direction]] if direction else [line, line[::-1]]:
                self._draft.put("d", jobs, list(accumulate((column[job] for job in jobs), max)))

    def _find_directions(self) -> dict[str, int]:
        """By key: 1 if it rises, -1 if it falls, 0 if it stays. A promise that shares a key is turned to fit it."""
        directions: dict[str, int] = {}
        waiting = [
            {self._time_key if key == "p" else key: -1 if reverse and place else 1 for place, key in enumerate(keys)}
            for keys, reverse, _ in self._promises
        ]
        while waiting:
            signs = next((signs for signs in waiting if signs.keys() & directions.keys()), waiting[0])
            waiting.remove(signs)
            turn = next((directions[key] * sign for key, sign in signs.items() if directions.get(key)), 1)
            for key, sign in signs.items():
                directions[key] = turn * sign if directions.get(key, turn * sign) == turn * sign else 0
        return directions

    def _find_lines(self) -> list[Sequence[int]]:
        draft = self._draft
        order = draft.rng.sample(draft.jobs, len(draft.jobs))
        if self._time_key in self._directions:
            missing = [job for job in draft.jobs if job not in draft.columns.get(self._time_key, ())]
            draft.put(self._time_key, missing, draft.recipe.draw_times(draft.rng, len(missing)))
            order.sort(key=draft.columns[self._time_key].__getitem__, reverse=self._directions[self._time_key] < 0)
        if all(promise.within_agents for promise in self._promises) and all(len(own) == 1 for own in draft.owners):
            return [[job for job in order if draft.owners[job] == own] for own in dict.fromkeys(draft.owners)]
        return [order]
