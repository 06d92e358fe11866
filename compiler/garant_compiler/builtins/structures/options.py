"""Reads the options of a structure, such as `crews: 1` and `switchover: 50 ms`."""

from functools import partial
from typing import Any

from garant_compiler.builtins.constants import read_capacity
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.calls import argument_label
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.expect import POSITIVE_TIME, TIME, UNCERTAIN_PROBABILITY, Reader
from garant_compiler.evaluate.faults import try_each
from garant_compiler.evaluate.structures import Form, Structure
from garant_compiler.evaluate.values import Computed, Value, as_text, at_means, is_uncertain
from garant_compiler.ir.parameters import AT_MEANS, if_uncertain, with_complement
from garant_dsl import syntax
from garant_dsl.diagnostics import error
from garant_dsl.source import Span

_READERS: dict[str, Reader] = {
    "capacity": read_capacity,
    "latency": TIME,
    "crews": partial(expect.integer, least=1),
    "common_cause": UNCERTAIN_PROBABILITY,
    "dormancy": UNCERTAIN_PROBABILITY,
    "switch": UNCERTAIN_PROBABILITY,
    "revert": expect.truth,
    "switchover": TIME,
    "coverage": UNCERTAIN_PROBABILITY,
    "spares": partial(expect.integer, least=0),
    "resupply": expect.or_uncertain(POSITIVE_TIME),
}


def option_text(value: Value, span: Span) -> str:
    """An option's value, for the label of its structure."""
    return argument_label(value, span) if is_uncertain(value) else as_text(value, span)


class StructureOptions:
    """The options among a call's arguments, evaluated and checked. The caller has checked which its form takes."""

    def __init__(self, context: Context, arguments: dict[str, syntax.Expr], scope: Scope) -> None:
        written = {name: each for name, each in arguments.items() if name in _READERS}
        self.spans = {name: each.span for name, each in written.items()}
        self._given = dict(zip(written, context.evaluate_all(list(written.values()), scope), strict=True))
        self.values: dict[str, Any] = dict(try_each(self._read, written))
        self._require_whole_stock()

    def _read(self, name: str) -> tuple[str, Any]:
        return name, _READERS[name](self._given[name], self.spans[name], f"`{name}`")

    def _require_whole_stock(self) -> None:
        if "spares" in self.values and "resupply" not in self.values:
            hint = "add the mean time that a new spare takes to arrive, such as `resupply: 30 day`"
            raise error("arguments", self.spans["spares"], "`spares` needs `resupply`", hint)
        if "resupply" in self.values and "spares" not in self.values:
            hint = "add how many of each kind are in stock; with `spares: 0`, every repair waits for a delivery"
            raise error("arguments", self.spans["resupply"], "`resupply` needs `spares`", hint)

    @property
    def text(self) -> str:
        """The options as they could follow the members."""
        return "".join(
            f", {name}: {option_text(value, self.spans[name])}"
            for name, value in self._given.items()
            if not isinstance(at_means(value), Computed | Structure)
        )

    def fields(self, form: Form) -> dict[str, Any]:
        """The fields of `Combination` that they give, but for the common cause."""
        plain = {name: self.values.get(name) for name in ("capacity", "latency", "crews")}
        takeover = self._standby() if form == "standby" else self._pool()
        return plain | {"takeover": takeover, "coverage": self._coverage(), "spares": self._spares()}

    def _standby(self) -> dict[str, Any]:
        switch, dormancy = self.values.get("switch", 1), self.values.get("dormancy", 0)
        return {
            "dormancy": float(AT_MEANS.value(dormancy)),
            "switch": with_complement(AT_MEANS.value(switch)),
            "stated": if_uncertain({"dormancy": dormancy, "switch": switch}),
            "revert": self.values.get("revert", False),
            "switchover": float(self.values.get("switchover", 0)),
        }

    def _pool(self) -> dict[str, Any]:
        switchover = float(self.values.get("switchover", 0))
        if (dormancy := self.values.get("dormancy")) is None:
            return {"dormancy": None, "switchover": switchover} if switchover else {}
        stated = if_uncertain({"dormancy": dormancy})
        return {"dormancy": float(AT_MEANS.value(dormancy)), "switchover": switchover, "stated": stated}

    def _coverage(self) -> dict[str, Any]:
        if (coverage := self.values.get("coverage")) is None:
            return {}
        return {"coverage": with_complement(AT_MEANS.value(coverage)), "stated": if_uncertain({"coverage": coverage})}

    def _spares(self) -> dict[str, Any]:
        if (resupply := self.values.get("resupply")) is None:
            return {}
        stated = if_uncertain({"resupply": resupply})
        return {"count": self.values["spares"], "resupply": float(AT_MEANS.value(resupply)), "stated": stated}
