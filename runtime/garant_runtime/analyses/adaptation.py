"""The adaptation β of a protection level: the chance that recovery ends before the deadline.

Both times are random. β and 1 − β are integrated apart, so that whichever is tiny is still accurate.
"""

from functools import cache
from itertools import pairwise

from garant_compiler import ir
from garant_runtime.numbers.precise import Big, LazyContext, mp, peak_between
from garant_runtime.numbers.refusals import OutOfReach

_REACH = 5000  # in ln t, beyond the tails of every shape that the language allows
_ERROR, _HALVINGS = 1e-14, 4  # the relative error allowed, and how often the pieces are split to reach it
_FOR_QUADRATURE = LazyContext(20)  # fewer digits make it several times quicker


class _LogTime:
    """The distribution of x = ln t for a random time t. In x, each of these families is log-concave."""

    def __init__(self, distribution: ir.Distribution) -> None:
        self.family = distribution.family
        # Its parameters, as the language writes them. A family with one has it as both.
        first, last = map(mp.mpf, (distribution.parameters[0], distribution.parameters[-1]))
        self.shape, self.first, self.last = mp.one, first, last
        self.low, self.high = mp.ninf, mp.inf
        if self.family == "uniform":
            self.low, self.high = mp.log(first), mp.log(last)
        elif self.family in ("gamma", "weibull"):
            self.shape = first
        self.centre = mp.log(first if self.family == "lognormal" else last)
        widths = {"lognormal": last, "gamma": 1 / mp.sqrt(self.shape), "uniform": (last - first) / last}
        self.width = min(1, widths.get(self.family, 1 / self.shape))

    def log_density(self, x: Big) -> Big:
        y = x - self.centre
        if self.family == "uniform":
            return x - mp.log(self.last - self.first)
        if self.family == "lognormal":
            return -((y / self.last) ** 2) / 2 - mp.log(self.last * mp.sqrt(2 * mp.pi))
        if self.family == "gamma":
            return self.shape * (y + mp.log(self.shape) - mp.exp(y)) - mp.loggamma(self.shape)
        return mp.log(self.shape) + self.shape * y - mp.exp(self.shape * y)

    def log_tail(self, x: Big, above: bool) -> Big:
        """The logarithm of the chance of being above x, or below it."""
        y = x - self.centre
        if self.family == "uniform":
            time = min(max(mp.exp(x), self.first), self.last)
            return mp.log((self.last - time if above else time - self.first) / (self.last - self.first))
        if self.family == "lognormal":
            return mp.log(mp.ncdf(-y / self.last if above else y / self.last))
        if self.family != "gamma":
            z = mp.exp(self.shape * y)
            return -z if above else mp.log(-mp.expm1(-min(z, 200)))
        z = self.shape * mp.exp(y)
        if z > 1e4 * (self.shape + 1):
            return (self.shape - 1) * mp.log(z) - z - mp.loggamma(self.shape) if above else mp.zero
        is_upper = z > self.shape
        near = mp.gammainc(self.shape, *((z, mp.inf) if is_upper else (0, z)), regularized=True)
        return mp.log(near) if above == is_upper else mp.log1p(-near)

    def split_at(self, time: float) -> tuple[Big, Big]:
        """The chances of being below a time, and above it."""
        if not time:
            return mp.zero, mp.one
        below, above = (mp.exp(max(self.log_tail(mp.log(time), side), -1e6)) for side in (False, True))
        return (below if below > mp.exp(-9e5) else mp.zero), (above if above > mp.exp(-9e5) else mp.zero)


def _chance_of_race(recovery: _LogTime, deadline: _LogTime, late: bool) -> Big:
    """∫ P(recovery is beyond, or within, t)·f_deadline(t) dt, integrated outwards from the integrand's one peak."""

    def log_integrand(x: Big) -> Big:
        return recovery.log_tail(x, late) + deadline.log_density(x)

    low = max(deadline.low, mp.ninf if late else recovery.low, min(recovery.centre, deadline.centre) - _REACH)
    high = min(deadline.high, recovery.high if late else mp.inf, max(recovery.centre, deadline.centre) + _REACH)
    if low >= high:
        return mp.zero
    peak = peak_between(log_integrand, low, high, 70)
    top = log_integrand(peak)
    if top < -1e5:
        return mp.exp(-1e5)  # far below any float
    points = [peak]
    for direction, end in ((-1, low), (1, high)):
        step, x = min(recovery.width, deadline.width) / 16, peak
        while x != end and log_integrand(x) > top - 45:
            x = min(max(peak + direction * step, low), high)
            points.append(x)
            step *= 2
    steep = [recovery.centre + k * recovery.width for k in (-64, -32, -16, -8, -4, -2, -1, 0, 1, 2, 4, 8)]
    points += [x for x in (*steep, recovery.low) if min(points) < x < max(points)]
    points = sorted(set(points))
    for _ in range(_HALVINGS):
        area, error = _FOR_QUADRATURE.quad(
            lambda x: mp.exp(max(log_integrand(mp.mpf(x)) - top, -200)), points, method="gauss-legendre", error=True
        )
        if error <= _ERROR * area:
            return mp.mpf(area) * mp.exp(top)
        points = sorted([*points, *((a + b) / 2 for a, b in pairwise(points))])
    raise _unsettled()


def _unsettled() -> OutOfReach:
    return OutOfReach("its numerical integration does not settle", "state the level's `adaptation`, if it is known")


def needs_quadrature(recovery: ir.Distribution, deadline: ir.Distribution) -> bool:
    """Whether β is an integral, as it is when neither time is fixed."""
    return "fixed" not in (recovery.family, deadline.family)


@cache
def in_time(recovery: ir.Distribution, deadline: ir.Distribution) -> tuple[Big, Big]:
    """β and 1 − β."""
    if recovery.family == deadline.family == "fixed":
        met = recovery.parameters[0] <= deadline.parameters[0] * (1 + 1e-12)
        return mp.mpf(met), mp.mpf(not met)
    if deadline.family == "fixed":
        return _LogTime(recovery).split_at(deadline.parameters[0])
    if recovery.family == "fixed":
        return _LogTime(deadline).split_at(recovery.parameters[0])[::-1]
    late, timely = (_chance_of_race(_LogTime(recovery), _LogTime(deadline), side) for side in (True, False))
    # The two are integrated apart, so their sum checks that neither has missed a part of the range.
    if abs(late + timely - 1) > 10 * _ERROR:
        raise _unsettled()
    return (1 - late, late) if late <= 0.5 else (timely, 1 - timely)
