"""A network simplex for the transportation problem, which goes on from its last basis.

The nodes are the rows, then the columns, then a root. Arcs run from rows to columns, from rows to
the root and from the root to columns, and have no capacity. So only the arcs of the basis tree
carry flow, and a node's arc to its parent points up if the node is a row and down otherwise. The
tree names no arc by number: between calls the caller may add arcs and change any cost.

Costs are integers, so that ties are exact. The tree is kept strongly feasible (Cunningham, 1976:
an arc with no flow points up), which rules out cycling.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray

from ta_core.matching.jit import compiled, inlined
from ta_core.model.geometry import Ids

Nodes = NDArray[np.uint32]  # unsigned, or Numba would test every index for being negative

_index = cast(Callable[[int], int], np.uint32)
_NONE = _index(2**32 - 1)
_PARENT, _DEPTH, _CHILD, _NEXT, _PREVIOUS = range(5)  # a node's links; the last two are siblings
_BLOCK = 48  # arcs compared before the best of them enters
_PIVOTS_A_CALL = 20_000  # Python sees Ctrl-C only between calls


class Basis:
    """A spanning tree and its flow. At first every node trades with the root alone."""

    def __init__(self, supplies: Ids, demands: Ids) -> None:
        self.flow = np.concatenate([supplies, demands])  # on each node's arc to its parent
        self.root = len(self.flow)
        self._rows = len(supplies)
        self._links = np.full((self.root + 1, 5), _NONE, dtype=np.uint32)
        self._links[:-1, _PARENT] = self.root
        self._links[:-2, _NEXT] = np.arange(1, self.root)
        self._links[1:-1, _PREVIOUS] = np.arange(self.root - 1)
        self._links[-1, [_DEPTH, _CHILD]] = 0

    @property
    def parent(self) -> Ids:
        return self._links[:-1, _PARENT].astype(np.int64)

    def optimise(
        self, tails: Nodes, heads: Nodes, costs: Ids, tree_costs: Ids, tolerance: int = 0
    ) -> Ids:
        """Pivot until no arc saves over `tolerance`, and return the rows' and columns' duals.

        `tree_costs` are the present costs of each node's arc to its parent.
        """
        potentials = np.append(tree_costs, 0)
        potentials[self._rows :] *= -1
        _sum_down(self._links, potentials)
        start = 0
        while start >= 0:
            start = _pivot(
                self._links,
                self.flow,
                potentials,
                self._rows,
                tails,
                heads,
                costs,
                start,
                tolerance,
            )
        potentials[self._rows :] *= -1
        return potentials[:-1]


@compiled
def _sum_down(links: Nodes, steps: Ids) -> None:
    """Turn each node's step from its parent into the sum of the steps from the root."""
    root = _index(len(links) - 1)
    node = _following(links, root, root)
    while node != _NONE:
        parent = links[node, _PARENT]
        links[node, _DEPTH] = links[parent, _DEPTH] + 1
        steps[node] += steps[parent]
        node = _following(links, node, root)


@compiled
def _pivot(
    links: Nodes,
    flow: Ids,
    potentials: Ids,
    rows: int,
    tails: Nodes,
    heads: Nodes,
    costs: Ids,
    start: int,
    tolerance: int,
) -> int:
    """Pivot for a while from arc `start` on. Return where to go on, or -1 at the optimum."""
    pivots = unimproving = 0
    while unimproving < len(costs):
        end = min(start + _BLOCK, len(costs))
        gain, entering = tolerance, _NONE
        for arc in range(_index(start), _index(end)):
            saving = potentials[tails[arc]] - potentials[heads[arc]] - costs[arc]
            if saving > gain:
                gain, entering = saving, arc
        unimproving += end - start
        start = end if end < len(costs) else 0
        if entering == _NONE:
            continue

        tail, head = tails[entering], heads[entering]
        leaving, amount, on_head_side = _push_round_cycle(links, flow, rows, tail, head)
        top, parent, shift = (head, tail, gain) if on_head_side else (tail, head, -gain)
        _rehang(links, flow, top, leaving, parent, amount)
        node = top
        while node != _NONE:
            links[node, _DEPTH] = links[links[node, _PARENT], _DEPTH] + 1
            potentials[node] += shift
            node = _following(links, node, top)

        pivots, unimproving = pivots + 1, 0
        if pivots == _PIVOTS_A_CALL:
            return start
    return -1


@inlined
def _push_round_cycle(
    links: Nodes, flow: Ids, rows: int, tail: int, head: int
) -> tuple[int, int, bool]:
    """Send all that fits from `tail` to `head` and back through the tree.

    Return the node whose arc leaves the tree, the amount, and whether it is an ancestor of `head`.
    Of the arcs that run dry, the last one from the top of the cycle leaves.
    """
    tail_room = head_room = 1 << 62
    tail_block = head_block = _NONE
    a, b = tail, head
    while a != b:
        if links[a, _DEPTH] >= links[b, _DEPTH]:
            if a < rows and flow[a] < tail_room:
                tail_room, tail_block = flow[a], a
            a = links[a, _PARENT]
        else:
            if b >= rows and flow[b] <= head_room:
                head_room, head_block = flow[b], b
            b = links[b, _PARENT]
    amount = min(tail_room, head_room)
    if amount:
        while tail != a:
            flow[tail] += -amount if tail < rows else amount
            tail = links[tail, _PARENT]
        while head != a:
            flow[head] += amount if head < rows else -amount
            head = links[head, _PARENT]
    on_head_side = head_room <= tail_room
    return head_block if on_head_side else tail_block, amount, on_head_side


@inlined
def _rehang(links: Nodes, flow: Ids, node: int, leaving: int, parent: int, amount: int) -> None:
    """Hang `node` under `parent`, and turn round the path from it up to `leaving`."""
    while True:
        old_parent, before, after = links[node, _PARENT], links[node, _PREVIOUS], links[node, _NEXT]
        if before == _NONE:
            links[old_parent, _CHILD] = after
        else:
            links[before, _NEXT] = after
        if after != _NONE:
            links[after, _PREVIOUS] = before
        sibling = links[parent, _CHILD]
        links[node, _PARENT], links[node, _PREVIOUS], links[node, _NEXT] = parent, _NONE, sibling
        links[parent, _CHILD] = node
        if sibling != _NONE:
            links[sibling, _PREVIOUS] = node
        flow[node], amount = amount, flow[node]
        if node == leaving:
            return
        node, parent = old_parent, node


@inlined
def _following(links: Nodes, node: int, top: int) -> int:
    """Return the node after `node` in a walk of the subtree of `top`, parents first."""
    following: int = links[node, _CHILD]
    while following == _NONE and node != top:
        following, node = links[node, _NEXT], links[node, _PARENT]
    return following
