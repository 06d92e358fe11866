"""What a state of the network leaves: its live arcs, their capacities, and the pairs of nodes that have a path.

A state has a truth for each node, then for each link, and then for each member of a bundle.
"""

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Ints
from garant_runtime.resources.jit import helper
from garant_runtime.routing.arcs import Arcs


@helper
def restore_capacities(arcs: Arcs) -> None:
    """Gives each bundled link the capacity that it has with everything up."""
    for bundle in range(len(arcs.bundles.link)):
        arc = 2 * arcs.bundles.link[bundle]
        arcs.capacity[arc] = arcs.capacity[arc + 1] = arcs.bundles.full[bundle]


@helper
def set_state(arcs: Arcs, alive: Ints, state: Ints) -> None:
    """Marks the arcs that are up in `alive`, and sets the capacities of the bundled links."""
    nodes, bundles = len(arcs.transit), arcs.bundles
    for arc in range(len(arcs.tail)):
        alive[arc] = state[nodes + (arc >> 1)] & state[arcs.tail[arc]] & state[arcs.head[arc]]
    restore_capacities(arcs)
    first_member = nodes + (len(arcs.tail) >> 1)
    for bundle in range(len(bundles.link)):
        arc, left = 2 * bundles.link[bundle], 0.0
        for member in range(bundles.offsets[bundle], bundles.offsets[bundle + 1]):
            if state[first_member + member]:
                left += bundles.capacity[member]
        if left == 0:
            alive[arc] = alive[arc + 1] = 0
        elif left < arcs.capacity[arc]:
            arcs.capacity[arc] = arcs.capacity[arc + 1] = left


def pairs_with_a_path(arcs: Arcs, alive: Ints) -> NDArray[np.bool_]:
    """By source and target: whether one connected group of transit nodes holds each, or adjoins it."""
    from scipy.sparse import coo_array, csgraph

    count, transit = len(arcs.transit), arcs.transit > 0
    into_transit = (alive > 0) & transit[arcs.head]
    tail, head = arcs.tail[into_transit], arcs.head[into_transit]
    inner = transit[tail]
    core = coo_array((np.ones(inner.sum()), (tail[inner], head[inner])), shape=(count, count))
    _, group = csgraph.connected_components(core, directed=False)
    # A transit node with no live link is in a group of its own, and an endpoint's own group has no other node.
    nodes, groups = np.append(np.arange(count), tail), np.append(group, group[head])
    touches = coo_array((np.ones(len(nodes)), (nodes, groups)), shape=(count, count)).tocsr()
    return np.asarray((touches @ touches.T).toarray() > 0)
