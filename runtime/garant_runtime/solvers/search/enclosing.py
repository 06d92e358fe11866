"""Two diagrams that enclose a module, from the states that a search has visited. They hold for any probabilities."""

import numpy as np

from garant_runtime.circuit.parts import DOWN, UP
from garant_runtime.diagrams.backward import FIRST_NODE
from garant_runtime.diagrams.diagram import Diagram
from garant_runtime.solvers.search.best_first import BestFirst
from garant_runtime.solvers.search.tree import FIRST_TEST, ROOT


def enclosing_diagram(search: BestFirst, optimistic: bool) -> Diagram:
    """Down only in the states that are known to be down if `optimistic`, and else up only in those known to be up.

    Each state of the tree but its root is a node that asks about the state's last variable. So is each variable's
    *tail*, which is known only if neither that variable nor a later one is flipped.
    """
    tree, count = search.tree, len(search.order)
    known, unknown = (DOWN, UP) if optimistic else (UP, DOWN)
    parent, last, following = tree.links[: tree.size].T
    levels = np.append(last[1:], np.arange(count))
    by_level = np.argsort(levels, kind="stable")
    number = FIRST_NODE + np.argsort(by_level)
    own, tails = np.append(0, number[: tree.size - 1]), np.append(number[tree.size - 1 :], known)
    # By state, where to go if none of its children's variables is flipped.
    rest = known if optimistic and search.monotone else tails[following]
    rest = np.where(tree.statuses[: tree.size, FIRST_TEST] == known, rest, unknown)
    siblings = 1 + np.lexsort((last[1:], parent[1:]))
    same = parent[siblings[1:]] == parent[siblings[:-1]]
    flipped, unflipped = rest.copy(), rest[parent]
    unflipped[siblings[:-1][same]] = own[siblings[1:][same]]
    firsts = siblings[np.append(True, ~same)[: len(siblings)]]
    flipped[parent[firsts]] = own[firsts]
    branches = np.column_stack((np.append(flipped[1:], [unknown] * count), np.append(unflipped[1:], tails[1:])))
    branches = np.where(search.usually_up[levels, None], branches, branches[:, ::-1])[by_level]
    children = np.vstack(([[DOWN, DOWN], [UP, UP]], branches)).astype(np.int32)
    starts = FIRST_NODE + np.searchsorted(levels[by_level], np.arange(count + 1)).astype(np.int64)
    return Diagram(search.order, starts, children, int(flipped[ROOT]), len(children), False, worth_compiling=True)
