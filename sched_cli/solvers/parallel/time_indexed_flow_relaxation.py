"""A network with its prices: one node of the search tree."""

from functools import partial

import numpy as np

from sched_cli.model.numbers import INFINITY
from sched_cli.solvers.parallel.time_indexed_flow_network import Network
from sched_cli.solvers.parallel.time_indexed_flow_pricing import PRECISION, UNREACHED, Prices, raise_bound
from sched_cli.solvers.support.kernels.compiling import Array
from sched_cli.solvers.support.kernels.mode import Mode


class Relaxation:
    """The bound is on those schedules in the network that cost at most the cutoffs so far."""

    def __init__(self, network: Network, start: Array, pace: float, longest_path: int) -> None:
        """The prices begin at `start`, with steps of so many cost units."""
        self.network, self.jobs, self.bound = network, len(start), -UNREACHED
        by_job, by_node = partial(np.zeros, self.jobs), partial(np.zeros, network.nodes, dtype=np.int64)
        self.prices = Prices(
            most=UNREACHED / 8 / (longest_path * int(network.copies.sum()) + self.jobs),
            progress=np.array([PRECISION * pace, 0, -INFINITY]),
            metric=np.eye(self.jobs),
            best=start.copy(),
            current=start.copy(),
            direction=by_job(),
            shortage=by_job(),
            last_shortage=by_job(),
            stretched=by_job(),
            mapped=by_job(),
            whole=np.zeros(self.jobs + 1, dtype=np.int64),
            distance=by_node(),
            to_sink=by_node(),
            last_arc=by_node(),
            usage=np.zeros(0),  # `improve` makes these two anew, as arcs are dropped
            through=np.zeros(0),
        )

    def improve(self, mode: Mode, steps: int, cutoff: int) -> float:
        """Raise the bound, and drop the arcs that it rules out. Returns the gain, in cost units."""
        usage, through = (np.zeros(len(self.network.job), dtype=np.int64) for _ in range(2))
        prices = self.prices._replace(usage=usage, through=through)
        before, self.bound = self.bound, int(mode.run(raise_bound, self.network, prices, PRECISION * cutoff, steps))
        is_kept = through <= PRECISION * cutoff
        self.network, self.prices = self.network.keeping(is_kept), prices._replace(usage=usage[is_kept])
        return (self.bound - before) / PRECISION

    @property
    def whole_bound(self) -> int:
        return -(-self.bound // PRECISION)

    def usual_moments(self) -> Array:
        """When each job starts, in the median over the last paths."""
        arcs, shares = self._shares()
        order = np.lexsort((self.network.moment[arcs], self.network.job[arcs]))
        middles = np.searchsorted(np.cumsum(shares[order]), np.arange(self.jobs) + 0.5)
        moments: Array = self.network.moment[arcs[order[middles]]]
        return moments

    def has_every_job(self) -> bool:
        return bool(np.bincount(self.network.job, minlength=self.jobs)[: self.jobs].all())

    def halves(self) -> list[Network]:
        """Split the moments of the job whose cost the last paths least agree on. The likelier half comes last."""
        network, (arcs, shares) = self.network, self._shares()
        job, moment = network.job[arcs], network.moment[arcs]

        def spread(values: Array) -> tuple[Array, Array]:
            mean = np.bincount(job, shares * values)
            return mean, np.bincount(job, shares * abs(values - mean[job]))

        first, last = np.full(self.jobs, moment.max()), np.zeros(self.jobs, dtype=moment.dtype)
        np.minimum.at(first, job, moment)
        np.maximum.at(last, job, moment)
        if (first == last).all():
            return []
        mean, doubt = spread(moment)
        stake = spread(network.cost[arcs])[1] + doubt / (1 + doubt.max())
        chosen = int(np.argmax(np.where(first < last, stake, -1)))
        split = min(max(int(mean[chosen]), first[chosen]), last[chosen] - 1)
        is_other, is_early = network.job != chosen, network.moment <= split
        share_early = shares[(job == chosen) & (moment <= split)].sum()
        sides = [~is_early, is_early] if share_early > 0.5 else [is_early, ~is_early]
        return [network.keeping(is_other | side).compacted() for side in sides]

    def _shares(self) -> tuple[Array, Array]:
        """The arcs that have jobs, and each one's share of its job. An arc that no path took has a trace."""
        arcs = np.flatnonzero(self.network.job < self.jobs)
        weights, job = self.prices.usage[arcs] + 1 / len(arcs), self.network.job[arcs]
        return arcs, weights / np.bincount(job, weights)[job]
