"""Splits a series or a parallel structure with `spares` into factors that share no stock, and so are independent."""

from dataclasses import replace
from itertools import chain

from garant_runtime.circuit.circuit import Circuit
from garant_runtime.circuit.parts import UP, Leaf, Spares, Vote


def _is_series(vote: Vote) -> bool:
    return vote.need == len(vote.members)


def _flattened(circuit: Circuit, vote: Vote) -> list[int]:
    """The members of a series, with those of each series among them. The same for a parallel structure."""
    found, waiting = set(), list(vote.members)
    seen = set(waiting)
    while waiting:
        part = circuit.parts[wire := waiting.pop()]
        if isinstance(part, Vote) and part.need == (len(part.members) if _is_series(vote) else 1):
            waiting += set(part.members) - seen
            seen.update(part.members)
        else:
            found.add(wire)
    return sorted(found)


def independent_factors(circuit: Circuit, root: int) -> tuple[int, list[int]] | None:
    """How many of the factors must be up, and their wires. None unless there are several."""
    spares = circuit.parts[root]
    if not isinstance(spares, Spares) or not isinstance(vote := circuit.parts[spares.member], Vote):
        return None
    if not _is_series(vote) and vote.need != 1:
        return None
    stock_of = {leaf: at for at, stock in enumerate(spares.stocks) for leaf in stock}
    leaders = list(range(len(spares.stocks)))

    def leader(stock: int) -> int:
        while leaders[stock] != stock:
            leaders[stock] = stock = leaders[leaders[stock]]
        return stock

    stocks_under = {}
    for member in _flattened(circuit, vote):
        leaves = [wire for wire in circuit.below(member) if wire > UP and isinstance(circuit.parts[wire], Leaf)]
        if not leaves or not all(leaf in stock_of for leaf in leaves):
            return None
        stocks_under[member] = stock_of[leaves[0]]
        for leaf in leaves:
            leaders[leader(stock_of[leaf])] = leader(stock_of[leaves[0]])
    members: dict[int, list[int]] = {}
    for member, stock in stocks_under.items():
        members.setdefault(leader(stock), []).append(member)
    if len(members) < 2:
        return None
    stocks: dict[int, list[tuple[int, ...]]] = {}
    for at, items in enumerate(spares.stocks):
        stocks.setdefault(leader(at), []).append(items)
    factors = []
    for first, own in members.items():
        member = circuit.all_of(own) if _is_series(vote) else circuit.any_of(own)
        part = replace(spares, member=member, stocks=tuple(stocks[first]))
        factors.append(circuit.add(part, (member, *chain(*part.stocks))))
    return len(factors) if _is_series(vote) else 1, factors
