"""The distribution of a period's down time, by formulas that the product does not use."""

from itertools import product

import numpy as np
from scipy import integrate, linalg, special


def independent_items(rates, is_up):
    """The generator of items with these (λ, μ), and whether `is_up` holds in each state."""
    states = list(product((True, False), repeat=len(rates)))
    generator = np.zeros((len(states), len(states)))
    for source, state in enumerate(states):
        for at, (failure, repair) in enumerate(rates):
            generator[source, source ^ (1 << (len(rates) - 1 - at))] = failure if state[at] else repair
    return generator - np.diag(generator.sum(axis=1)), np.array([bool(is_up(*state)) for state in states])


def stationary(generator):
    shares = linalg.null_space(generator.T)[:, 0]
    return shares / shares.sum()


def readiness(generator, up, t):
    return (stationary(generator)[up] @ linalg.expm(generator[np.ix_(up, up)] * t)).sum()


def beyond(generator, up, over, allowed):
    """With one clock: of n jumps in the period, k fall in `allowed`, and more than k of the states visited are down."""
    rate = -generator.diagonal().min()
    jump, most = np.eye(len(up)) + generator / rate, int(rate * over + 9 * (rate * over) ** 0.5) + 20
    by_downs, total = np.zeros((most + 2, len(up))), 0.0
    by_downs[0] = stationary(generator)
    for n in range(most):
        by_downs[:, ~up] = np.roll(by_downs[:, ~up], 1, axis=0)
        more = np.cumsum(by_downs.sum(axis=1)[::-1])[::-1][1 : n + 2]
        k = np.arange(n + 1)
        logs = special.xlogy(k, rate * allowed) + special.xlogy(n - k, rate * (over - allowed)) - rate * over
        total += np.exp(logs - special.gammaln(k + 1) - special.gammaln(n - k + 1)) @ more
        by_downs = by_downs @ jump
    return total


def one_item_beyond(failure, repair, over, allowed):
    """Takács's integral of a Bessel function, for one item."""
    a, down = failure * (over - allowed), failure / (failure + repair)

    def density(x):
        z, up = 2 * np.sqrt(a * repair * x), (1 - down) * np.sqrt(a * repair / x)
        return np.exp(z - a - repair * x) * (up * special.i1e(z) + down * repair * special.i0e(z))

    end = allowed + (100 + 3 * a) / repair
    return integrate.quad(density, allowed, end, epsabs=0, epsrel=1e-12, limit=200)[0]
