"""Jobs that run back to back, taken as one job of a weighted sum of completion times."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from sched_cli.model.numbers import INFINITY, Number, divide, sortable


class Block(NamedTuple):
    """Started t after the machine's start, it takes length + rate * t, and costs weight * t more than at that start."""

    length: Number
    rate: Number
    weight: Number

    def then(self, later: "Block") -> "Block":
        return Block(
            self.length * (1 + later.rate) + later.length,
            self.rate * (1 + later.rate) + later.rate,
            self.weight + later.weight * (1 + self.rate),
        )

    @property
    def ratio(self) -> tuple[float, Number]:
        """Of two neighbours under fixed or proportional times, the one with the lower ratio is better first."""
        if not self.weight:
            return (INFINITY, INFINITY) if self.length else (0, 0)
        return sortable(divide(self.length, self.weight))


def order_by_ratio(blocks: Sequence[Block]) -> list[int]:
    """The blocks' indices. Equal blocks are common, and share one costly ratio."""
    rank = {block: rank for rank, block in enumerate(sorted(set(blocks), key=lambda block: block.ratio))}
    return sorted(range(len(blocks)), key=[rank[block] for block in blocks].__getitem__)


def order_of_forest(blocks: Sequence[Block], parent: Sequence[int | None], *, roots_first: bool) -> list[int]:
    """The best order in which every block runs after its parent or, unless `roots_first`, before it (Horn, 1972).

    The block that most wants to be at the roots' end of the order can run next to its parent, so the two become one.
    """
    count, sign = len(blocks), 1 if roots_first else -1
    merged = [*blocks, Block(0, 0, 0)]  # the last is the parent of the roots
    # Blocks that have become one form a list, from the roots' end on. The first stands for them all.
    head = list(range(count + 1))  # leads towards the first of the block's list
    tail = list(range(count + 1))  # for the first of a list: its last
    follower = [-1] * (count + 1)

    def entry(block: int) -> tuple[float, Number, int, int]:
        rough, exact = merged[block].ratio
        return sign * rough, sign * exact, block, tail[block]

    heap = [entry(block) for block in range(count)]
    heapify(heap)
    while heap:
        *_, block, last = heappop(heap)
        if head[block] != block or tail[block] != last:
            continue  # it has joined another or grown since this entry
        host = count if (own := parent[block]) is None else own
        while head[host] != host:
            head[host] = host = head[head[host]]
        head[block], follower[tail[host]], tail[host] = host, block, last
        if host < count:
            merged[host] = merged[host].then(merged[block]) if roots_first else merged[block].then(merged[host])
            heappush(heap, entry(host))
    order = [follower[count]]
    while follower[order[-1]] >= 0:
        order.append(follower[order[-1]])
    return order[::sign]
