"""The failure data of a batch of draws, each within the range that its property allows."""

from fractions import Fraction

import numpy as np

from garant_compiler import ir
from garant_compiler.ir.laws import STEADY, parameter_names
from garant_compiler.ir.parameters import Real, UncertainFigure
from garant_compiler.ir.unknowns import PURE_RANGES
from garant_runtime.numbers.arrays import Floats
from garant_runtime.numbers.refusals import Refusal
from garant_runtime.numbers.remarks import Remark
from garant_runtime.uncertainty.columns import Column, Columns
from garant_runtime.uncertainty.dependence import PROBABILITIES, Dependence
from garant_runtime.uncertainty.scores import values_at

_EDGE = 1e-100  # a rate or a time that is not 0 is kept this far from 0 and infinity, so that its law stays defined
_MAY_BE_ZERO = ("failure_rate", "low", "time", "holdup", "planned")
_FARTHEST_SCORE = 6  # a draw beyond it has a chance of 1e-9, and is not worth a remark


def _names(term: ir.Uncertain) -> str:
    return ", ".join(each.name for each in term.unknowns)


class DrawnFigures:
    """`scores` has a row for each of the unknowns in `dependence`, and a column for each draw."""

    def __init__(self, dependence: Dependence, scores: Floats) -> None:
        self.count = scores.shape[1]
        self.known: dict[int, Column] = {}
        drawn = {each: values_at(each, row) for each, row in zip(dependence.unknowns, scores, strict=True)}
        self.columns = Columns(self.known, drawn)
        self.remarks: set[Remark] = set()
        self._is_plausible = np.abs(scores).max(axis=0, initial=0) <= _FARTHEST_SCORE
        self.figures = {figure: self._in_range(*figure) for figure in dependence.figures}

    def _in_range(self, name: str, term: ir.Uncertain) -> Column:
        value, complement = self.columns.of(term)
        if name in PROBABILITIES and not np.isnan(value).any():
            return self._probability(name, term, value, 1 - value if complement is None else complement)
        least, most = PURE_RANGES.get(parameter := parameter_names(name)[1], (0, np.inf))
        if not ((value >= least) & (value <= most) & ((value != 0) | (parameter in _MAY_BE_ZERO))).all():
            raise Refusal(
                "some draws of `{unknowns}` give `{name}` a value that it cannot have, such as a negative one",
                "give the unknown a distribution that keeps the figure in its range, or bound the figure with `max`",
                unknowns=_names(term),
                name=parameter_names(name)[0] if parameter == "time" else parameter,
            )
        return Column(np.where(value == 0, 0.0, np.clip(value, _EDGE, 1 / _EDGE)))

    def _probability(self, name: str, term: ir.Uncertain, value: Floats, complement: Floats) -> Column:
        fields = ("name", name), ("unknowns", _names(term))
        if (self._is_plausible & (complement < 0)).any():
            self.remarks.add(Remark("some draws of `{unknowns}` put `{name}` above 1, and it is taken as 1", fields))
        if (self._is_plausible & (value < 0)).any():
            self.remarks.add(Remark("some draws of `{unknowns}` put `{name}` below 0, and it is taken as 0", fields))
        return Column(np.clip(value, 0, 1), np.clip(complement, 0, 1))

    @property
    def has_certain_states(self) -> bool:
        """Whether some draw makes an item always up or always down, so that its rates mean nothing."""
        return any(not (x.all() and rest.all()) for (name, _), (x, rest) in self.figures.items() if name in STEADY)

    def of_draw(self, at: int) -> dict[UncertainFigure, Real]:
        """The figures of one draw. A probability near 1 is a fraction, so that its complement keeps its digits."""
        return {
            figure: float(value[at]) if complement is None or value[at] < 0.5 else 1 - Fraction(complement[at])
            for figure, (value, complement) in self.figures.items()
        }
