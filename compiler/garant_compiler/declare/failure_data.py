"""Which failure data of a kind fit together. A hint says what to keep, and what the kind then means."""

from garant_compiler.declare.properties import Properties
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir import Uncertain, laws
from garant_compiler.ir.laws import FAILURE, STEADY
from garant_compiler.ir.parameters import AT_MEANS, Real, Term

_REPAIR = (*laws.REPAIR, "repair_time")
_TESTS, _WORK = ("test_every", "hidden", "test_offset"), ("planned", "every", "offset")
_OF_FAILURES = (*FAILURE, "lifetime", *_REPAIR, *STEADY, "replace_every", *_TESTS)
LAW_PROPERTIES = (*_OF_FAILURES, *_WORK)


def check_combination(properties: Properties) -> None:
    """Refuses properties that contradict each other, or that lack one which they need, whatever their values."""
    for row in (FAILURE, laws.REPAIR, STEADY):
        properties.at_most_one(*row)
    if properties.given("planned"):
        _check_work(properties)
    elif stray := properties.given(*_WORK):
        _refuse_work_without_length(properties, stray[0])
    else:
        _check_repair(properties)
        (_check_lifetime if properties.given("lifetime") else _check_rates)(properties)
        _check_tests(properties)


def _check_work(properties: Properties) -> None:
    name = properties.owner.text
    if other := properties.given(*_OF_FAILURES):
        message = f"`{name}` has `planned`, so it is planned work, and cannot have `{other[0]}`"
        hint = "keep the failure data here, declare the work as a `part` of its own, and put the two in `series`"
        properties.refuse(properties.given("planned", other[0])[1], message, hint)
    elif not properties.given("every"):
        message = f"`{name}` has `planned`, but does not say how often"
        properties.refuse_missing("planned", message, "add `every`, the time from one start of the work to the next")


def _refuse_work_without_length(properties: Properties, stray: str) -> None:
    hint = "add `planned`, the time that each period of work lasts"
    if properties.given(*_OF_FAILURES):
        others = "`test_offset` for the first proof test"
        if stray == "every":
            others = "`test_every` for proof tests, or `replace_every` for renewal at an age"
        hint = f"write {others}; planned work is a `part` of its own, with `planned` and `every`"
    properties.refuse_missing(stray, f"`{properties.owner.text}` has `{stray}` but no `planned`", hint)


def _check_repair(properties: Properties) -> None:
    if properties.given("repair_time") and (rate := properties.given(*laws.REPAIR)):
        first, second = properties.given("repair_time", rate[0])
        hint = f"keep `repair_time` for a fixed time or a distribution, or `{rate[0]}` for an exponential time"
        properties.refuse(second, f"`{properties.owner.text}` has both `{first}` and `{second}`", hint)


def _check_lifetime(properties: Properties) -> None:
    name = properties.owner.text
    if rate := properties.given(*FAILURE):
        first, second = properties.given("lifetime", rate[0])
        hint = (
            f"keep `lifetime` for an item that wears out, or `{rate[0]}` for a constant rate; "
            "for both sorts of failure, put two kinds in `series`"
        )
        properties.refuse(second, f"`{name}` has both `{first}` and `{second}`", hint)
    elif steady := properties.given(*STEADY):
        message = f"`{name}` has a `lifetime`, so its `{steady[0]}` follows from that and its repair"
        hint = "keep `lifetime`, and give the repair as `mttr` or `repair_time`"
        properties.refuse(properties.given("lifetime", steady[0])[1], message, hint)


def _check_rates(properties: Properties) -> None:
    name = properties.owner.text
    failure, repair, steady = (properties.given(*row) for row in (FAILURE, _REPAIR, STEADY))
    if properties.given("replace_every"):
        hint = "add the `lifetime` that it cuts short"
        if failure or steady:
            hint = (
                "at a constant rate a new item fails as often as an old one: remove `replace_every`, "
                f"or give a `lifetime` in place of `{(failure + steady)[0]}`"
            )
        properties.refuse_missing("replace_every", f"`{name}` has `replace_every` but no `lifetime`", hint)
    elif properties.given(*_TESTS):
        return  # tests need more than any two of the three
    elif failure and repair and steady:
        given = properties.given(failure[0], repair[0], steady[0])
        message = f"`{name}` has `{given[2]}`, which `{given[0]}` and `{given[1]}` already decide"
        hint = "keep any two of the three"
        if repair[0] == "repair_time":
            message = f"`{name}` has `{failure[0]}` and `{steady[0]}`, and with `repair_time` each decides the other"
            hint = "keep `repair_time` and one of the two"
        properties.refuse(given[2], message, hint)
    elif repair and not (failure or steady):
        message = f"`{name}` has `{repair[0]}` but no failure data"
        properties.refuse_missing(repair[0], message, "add `mtbf`, `failure_rate` or `availability`")


def _check_tests(properties: Properties) -> None:
    name, tests = properties.owner.text, properties.given(*_TESTS)
    if not tests:
        return
    if "test_every" not in tests:
        message = f"`{name}` has `{tests[0]}`, but no tests that would find a hidden failure"
        hint = "add `test_every`, the time between proof tests; if there are none, give the time until it is replaced"
        properties.refuse_missing(tests[0], message, hint)
    elif steady := properties.given(*STEADY):
        message = f"`{name}` is tested, so its `{steady[0]}` follows from its failure rate, tests and repair"
        hint = f"keep the tests, with `failure_rate` or `mtbf` and the repair; or keep `{steady[0]}` without the tests"
        properties.refuse(steady[0], message, hint)
    elif not properties.given(*FAILURE, "lifetime"):
        message = f"`{name}` has `test_every` but no failure data"
        properties.refuse_missing("test_every", message, "add `failure_rate` or `mtbf`")
    elif "mtbf" not in properties.values.get("lifetime", ["mtbf"]):
        message = f"`{name}` has a `lifetime`, and `test_every` needs a constant failure rate"
        hint = (
            "keep `test_every`, with `failure_rate` or `mtbf`, if its failures are hidden; "
            "keep `lifetime` if they are seen at once"
        )
        properties.refuse(properties.given("lifetime", "test_every")[1], message, hint)


def check_figures(properties: Properties, terms: dict[str, Term]) -> None:
    """Refuses values that contradict each other."""
    name, figures = properties.owner.text, AT_MEANS.figures(tuple(terms.items()))
    _check_certain_state(properties, figures)
    if "planned" in figures and float(figures["planned"]) >= float(figures["every"]):
        hint = "`planned` is how long the work lasts, and `every` is the time from one start to the next"
        properties.refuse("planned", f"the `planned` of `{name}` must be shorter than its `every`", hint)
    hidden = terms.get("hidden", 1)
    if (isinstance(hidden, Uncertain) or hidden != 1) and not properties.given(*_REPAIR):
        message = f"`{name}` has failures that are not `hidden`, but no repair data for them"
        properties.refuse("hidden", message, "add `mttr` or `repair_time`")


def _check_certain_state(properties: Properties, figures: dict[str, Real]) -> None:
    """Refuses an availability of 0 or 1 that stands beside a rate which implies otherwise."""
    steady, rates = properties.given(*STEADY), properties.given(*FAILURE, *_REPAIR)
    if not (steady and rates):
        return
    up, down = (laws.stated_figures(steady[0], figures[steady[0]])[name] for name in STEADY)
    fails = any(figures.get(name) for name in FAILURE)
    if (down != 0 or fails) and not (min(up, down) > 1e-140 and figures.get("failure_rate") != 0):
        message = f"this `{steady[0]}` of `{properties.owner.text}` contradicts its `{rates[0]}`"
        properties.refuse(
            steady[0], message, "an item that fails and is repaired is up part of the time, not all or none"
        )


def warn_of_idle_figures(workspace: Workspace, properties: Properties, law: laws.FailureLaw) -> None:
    """Warns where `replace_every` leaves the lifetime with no effect, or has none itself."""
    if not properties.given("replace_every"):
        return
    name, span = properties.owner.text, properties.written["replace_every"].span
    if not law.can_fail:
        message = f"`{name}` is replaced before its `lifetime` can end, so it never fails"
        hint = "if it can fail sooner, give `lifetime` a distribution that allows that, such as `weibull`"
        workspace.warn("idle-figure", span, message, hint)
    elif not (isinstance(law, laws.Renewal) and law.replace_every):
        message = f"`replace_every` changes nothing, since `{name}` does not age or never gets that old"
        workspace.warn("idle-figure", span, message, "check its `lifetime`, or remove `replace_every`")
