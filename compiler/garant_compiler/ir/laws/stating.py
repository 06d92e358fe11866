"""Makes a law from the figures that a kind states, by the name of the property.

A distribution is stated by its parameters, under names such as `lifetime.weibull.scale`.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, cast

from garant_compiler.ir.laws.base import Declined, FailureLaw
from garant_compiler.ir.laws.calendar import Planned, ProofTested
from garant_compiler.ir.laws.durations import exponential, exponential_mean, support
from garant_compiler.ir.laws.renewal import Renewal
from garant_compiler.ir.laws.simple import FixedProbability, NeverFails, Repairable, Unrepaired, Weibull
from garant_compiler.ir.timing import RandomTime

# The plain properties, which give constant rates or a probability. A kind states at most one of each pair.
FAILURE, REPAIR, STEADY = ("failure_rate", "mtbf"), ("repair_rate", "mttr"), ("availability", "unavailability")
_LONGEST_MEAN = 1e200


def are_plain(names: Iterable[str]) -> bool:
    """Whether `complete_figures` can make a law from these properties."""
    return all(name in FAILURE + REPAIR + STEADY for name in names)


def parameter_name(name: str, family: str, parameter: str) -> str:
    """The name under which a property states one parameter of its distribution."""
    return f"{name}.{family}.{parameter}"


def parameter_names(name: str) -> tuple[str, str]:
    """The property and the parameter that a name stands for. A plain number is both."""
    return name.partition(".")[0], name.rpartition(".")[2]


def stated_figures(name: str, value: Any, complement: Any = None) -> dict[str, Any]:
    """The figures that one property of a kind gives. 1 − A keeps its digits if A is a fraction, or has `complement`."""
    match name:
        case "mtbf" | "mttr":
            return {"failure_rate" if name == "mtbf" else "repair_rate": 1 / value}
        case "availability" | "unavailability":
            return dict.fromkeys(STEADY, 1 - value if complement is None else complement) | {name: value}
        case "hidden":
            return {"hidden": value, "revealed": 1 - value if complement is None else complement}
    return {name: value}


def complete_figures(stated: Mapping[str, Any]) -> tuple[type[FailureLaw], dict[str, Any]]:
    """The law that some of λ, μ, A and U define, and all its fields. The figures may be numbers or arrays."""
    failure, repair = stated.get("failure_rate"), stated.get("repair_rate")
    up, down = stated.get("availability"), stated.get("unavailability")
    if repair is None and (failure is None or down is None):
        return FixedProbability if down is not None else NeverFails if failure is None else Unrepaired, dict(stated)
    if down is None:
        up, down = repair / (failure + repair), failure / (failure + repair)  # type: ignore[operator]
    elif failure is None:
        failure = repair * down / up
    else:
        repair = failure * up / down
    return Repairable, {"failure_rate": failure, "repair_rate": repair, "availability": up, "unavailability": down}


def law_of(properties: Mapping[str, Fraction | float]) -> FailureLaw:
    """The law of a kind that states these properties, which the compiler has found to fit together."""
    stated = {name: figure for each in properties.items() for name, figure in stated_figures(*each).items()}
    return _plain_law(stated) if are_plain(stated) else law_from({name: float(x) for name, x in stated.items()})


def _plain_law(stated: dict[str, Any]) -> FailureLaw:
    if stated.get("unavailability") == 0:
        stated.pop("failure_rate", None)  # it can only be 0, which gives no repair rate
    if stated.get("availability") == 0 or (stated.get("failure_rate") == 0 and "availability" in stated):
        stated = {name: stated[name] for name in STEADY}  # only a draw can contradict its rate so
    law, figures = complete_figures(stated)
    return law.model_validate({name: float(figure) for name, figure in figures.items()})


def law_from(figures: Mapping[str, float]) -> FailureLaw:
    """The simplest law with the figures of `stated_figures`. It declines those that only a draw can give."""
    if "planned" in figures:
        if not figures["planned"]:
            return NeverFails()
        if figures["planned"] >= figures["every"]:
            raise Declined(
                "some draws of the unknowns make the `planned` of `{kind}` as long as its `every`",
                "give the unknown a distribution that keeps it shorter, or bound it with `min`",
            )
        return Planned(planned=figures["planned"], every=figures["every"], offset=figures.get("offset", 0.0))
    life, repair = _time(figures, "lifetime"), _time(figures, "repair_time")
    plain = {name: figure for name, figure in figures.items() if are_plain([name])}
    for name, time in (("failure_rate", life), ("repair_rate", repair)):
        if time and (mean := exponential_mean(time)):
            plain[name] = 1 / mean
    if "repair_rate" in plain:
        repair = exponential(plain["repair_rate"])
    if life and "failure_rate" not in plain:
        return _ageing(life, repair, figures.get("replace_every"))
    if "test_every" in figures and figures.get("hidden", 1) and plain["failure_rate"]:
        return ProofTested(
            failure_rate=plain["failure_rate"],
            hidden=figures.get("hidden", 1.0),
            revealed=figures.get("revealed", 0.0),
            test_every=figures["test_every"],
            test_offset=figures.get("test_offset", 0.0),
            repair_time=repair,
        )
    if repair is None or "repair_rate" in plain:
        return _plain_law(plain)
    by_means = _plain_law({**plain, "repair_rate": 1 / repair.mean})
    if not (isinstance(by_means, Repairable) and by_means.failure_rate):
        return by_means
    return Renewal(lifetime=exponential(by_means.failure_rate), repair_time=repair)


def _ageing(life: RandomTime, repair: RandomTime | None, replace_every: float | None) -> FailureLaw:
    if replace_every is not None and replace_every <= support(life)[0]:
        return NeverFails()
    if replace_every is not None and replace_every >= support(life)[1]:
        replace_every = None  # it never gets that old
    if life.family == "weibull" and repair is None and replace_every is None:
        return Weibull(lifetime=(life.parameters[0], life.parameters[1]))
    return Renewal(lifetime=life, repair_time=repair, replace_every=replace_every)


def _time(figures: Mapping[str, float], name: str) -> RandomTime | None:
    """The distribution that a property states, if any."""
    stated = {each: figure for each, figure in figures.items() if each.startswith(f"{name}.")}
    if not stated:
        return None
    time = RandomTime(cast(Any, next(iter(stated)).split(".")[1]), tuple(stated.values()))
    if time.family == "uniform" and time.parameters[0] >= time.parameters[1]:
        raise Declined(
            "some draws of the unknowns give a `uniform` time of `{kind}` a `low` that is not below its `high`",
            "write `high` as `low` plus a time, so that it is the greater in every draw",
        )
    if not (math.isfinite(time.mean) and 0 < time.mean < _LONGEST_MEAN):
        raise Declined(
            "a mean time of `{kind}` is too far from any real value to compute with",
            "check the parameters of its distribution, and their units",
        )
    return time
