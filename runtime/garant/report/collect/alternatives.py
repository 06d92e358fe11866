"""Collects the same figures for a topology and for each variant that extends it."""

from collections.abc import Sequence

from garant.core.results import Result
from garant.report.collect.questions import Questions
from garant.report.data.answers import Answer, Refused
from garant.report.data.general import ComparedDesigns, ComparedService
from garant_compiler import ir
from garant_dsl import units
from garant_dsl.diagnostics import SpecError
from garant_dsl.source import quoted
from garant_runtime.numbers.refusals import Refusal

_MOST_VARIANTS, _VARIANTS_IN_A_TABLE, _MOST_SERVICES = 12, 3, 4


def collect(ask: Questions) -> tuple[ComparedDesigns, ...]:
    families: dict[str, list[ir.Topology]] = {}
    root_of: dict[str, str] = {}
    for topology in (ask.model.topologies[at] for at in ask.scope.topologies):
        root_of[topology.name] = root_of.get(topology.parent or "", topology.name)
        families.setdefault(root_of[topology.name], []).append(topology)
    with ask.run.budget.share(0.3):
        return tuple(
            _compare(ask, (base, *variants[first : first + _VARIANTS_IN_A_TABLE]))
            for base, *variants in families.values()
            for first in range(0, min(len(variants), _MOST_VARIANTS), _VARIANTS_IN_A_TABLE)
        )


def _compare(ask: Questions, designs: tuple[ir.Topology, ...]) -> ComparedDesigns:
    def of_each(member: str) -> tuple[Answer | None, ...]:
        return tuple(_answer(ask, f"{design.name}.{member}") for design in designs)

    costs = of_each("cost") if any(item.kind.cost for item in ask.scope.items) else None
    services = tuple(
        ComparedService(service, of_each(f"{service}.downtime"), of_each(f"{service}.mtbf"))
        if at < _MOST_SERVICES
        else ComparedService(service, (), ())  # it is only counted
        for at, service in enumerate(_services(ask, designs))
    )
    return ComparedDesigns(designs, costs, services)


def _services(ask: Questions, designs: Sequence[ir.Topology]) -> list[str]:
    """The connections that the spec asks of any of the designs, each as it is written after a topology's name.

    If there is no room for all, the least available come first.
    """
    asked: dict[str, int] = {}  # with the gate of each
    for position in ask.scope.gates:
        if (
            isinstance(gate := ask.model.gate(position), ir.Connectivity)
            and gate.test in ("among", "within")
            and 1 < len(gate.terminals) <= 4
        ):
            topology = ask.model.topologies[gate.topology]
            is_connected = gate.max_latency is None and len(gate.terminals) == len(topology.nodes)
            if any(topology is each for each in designs) and not is_connected:
                names = ", ".join(quoted(topology.nodes[at].name) for at in gate.terminals)
                if gate.max_latency is not None:
                    names += f", max_latency: {gate.max_latency / units.unit('ms').scale:.14g} ms"
                asked.setdefault(f"{'between' if len(gate.terminals) == 2 else 'among'}({names})", position)
    if len(asked) < _MOST_SERVICES:
        return ["connected", *asked]
    with ask.run.budget.share(0.4):
        return ["connected", *sorted(asked, key=lambda each: -_unavailability(ask, asked[each]))]


def _unavailability(ask: Questions, gate: int) -> float:
    """It is rounded, so that equal ones keep their order, and 0 if it cannot be found."""
    answer = None if ask.run.budget.is_spent() else ask.answer("system.unavailability", gate)
    return float(f"{answer.value:.6g}") if isinstance(answer, Result) else 0.0


def _answer(ask: Questions, expression: str) -> Answer | None:
    try:
        return ask.result(ask.run.compile([expression])[0])
    except SpecError:  # a variant may lack a node
        return None
    except Refusal as refusal:
        return Refused.of(refusal)
