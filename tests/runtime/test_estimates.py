import inspect
import math
import operator
import pickle

import pytest
from hypothesis import given, reject
from hypothesis import strategies as st

import garant
from garant_compiler.ir.indicators import BY_KEY, TABLE, checked
from garant_runtime.clauses.judgement import verdict_of
from garant_runtime.indicators.registry import IMPLEMENTATIONS, indicator
from garant_runtime.numbers.arithmetic import compare
from garant_runtime.numbers.estimates import Estimate, bounded, derived, exact
from garant_runtime.numbers.operations import OPERATIONS
from garant_runtime.numbers.outcomes import Ranking
from garant_runtime.numbers.refusals import CrossedBounds
from garant_runtime.numbers.up_down import between

REFERENCE = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "min": min,
    "max": max,
    "sum": operator.add,
    "abs": abs,
    "negate": operator.neg,
    "exp": math.exp,
    "ln": math.log,
    "<": operator.lt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
# An interval, and a point in it.
points = st.lists(st.integers(-12, 12).map(lambda n: n / 4), min_size=3, max_size=3).map(sorted)


@pytest.mark.parametrize("name", REFERENCE)
@given(points, points)
def test_bounds_hold_every_possible_value(name, first, second):
    triples = [first] if name in ("abs", "negate", "exp", "ln") else [first, second]
    try:
        expected = REFERENCE[name](*(point for _, point, _ in triples))
    except (ZeroDivisionError, ValueError):
        reject()  # the point has no value, so the bounds need not hold one
    result = OPERATIONS[name](*(bounded(low, high, "test") for low, _, high in triples))
    assert result.low <= expected <= result.high


def test_bounds_that_cross_are_reported():
    assert (bounded(1 + 1e-13, 1, "test").low, bounded(1 + 1e-13, 1, "test").high) == (1, 1 + 1e-13)
    with pytest.raises(CrossedBounds, match="above its upper bound"):
        bounded(1.001, 1, "test")
    with pytest.raises(CrossedBounds):
        between((0.9, 0.1, 2e-9), (0.9, 0.1, 1e-9), "test")


def test_a_place_in_a_ranking_covers_every_row_that_may_stand_there():
    keys = [bounded(5, 9, "test"), bounded(4, 7, "test"), exact(1)]
    table = Ranking([{"item": name, "share": key} for name, key in zip("abc", keys, strict=True)], keys)
    first, last = (OPERATIONS["index"](table, exact(at)) for at in (0, 2))
    assert (first["share"].low, first["share"].high, last["item"]) == (4, 9, "c")
    name = OPERATIONS["index"](OPERATIONS["field"](table, "item"), exact(0))
    assert [verdict_of(OPERATIONS[sign](name, "a")) for sign in ("==", "!=")] == ["inconclusive"] * 2


@pytest.mark.parametrize(("limit", "verdict"), [(0.5, "pass"), (1, "pass"), (1.5, "inconclusive"), (2.5, "fail")])
def test_a_verdict_needs_the_bounds_to_decide(limit, verdict):
    assert verdict_of(compare(">=", bounded(1, 2, "test"), exact(limit))) == verdict


def test_values_within_the_tolerance_are_equal():
    assert verdict_of(compare(">=", exact(1 - 5e-13), exact(1))) == "pass"
    assert verdict_of(compare(">", exact(1 + 5e-13), exact(1))) == "fail"
    assert verdict_of(compare(">=", exact(1 - 5e-12), exact(1))) == "fail"
    assert verdict_of(compare("<=", exact(math.inf), exact(1e300))) == "fail"


def test_logic_is_three_valued():
    unknown = Estimate(True, False, True, "bounded")
    assert verdict_of(OPERATIONS["and"](unknown, exact(False))) == "fail"
    assert verdict_of(OPERATIONS["or"](unknown, exact(True))) == "pass"
    assert verdict_of(OPERATIONS["not"](unknown)) == "inconclusive"


def test_the_runtime_implements_each_row_of_the_table():
    assert set(IMPLEMENTATIONS) == {row.key for row in TABLE if not isinstance(row.gives, str)}
    for row in TABLE:
        if not isinstance(row.gives, str):
            method = IMPLEMENTATIONS[row.key].method
            assert list(inspect.signature(method).parameters)[1:] == [each.name for each in row.parameters]


def test_a_function_that_does_not_fit_its_row_is_not_registered(monkeypatch):
    with pytest.raises(TypeError, match="not a row"):
        indicator("system.uptime")(lambda system: exact(1))
    monkeypatch.delitem(IMPLEMENTATIONS, "system.availability_at")
    with pytest.raises(TypeError, match="must take"):
        indicator("system.availability_at")(lambda system, time: exact(1))


def test_a_result_survives_pickling():
    model = garant.loads("component unit { mtbf: 1000 h, mttr: 10 h }")
    for expression in ("unit.availability > 99 %", "parallel(2 * unit).cuts", "parallel(2 * unit).importance"):
        result = model.evaluate(expression)
        copy = pickle.loads(pickle.dumps(result))
        assert (copy, copy.outcome, copy.shape) == (result, result.outcome, result.shape)


@pytest.mark.parametrize("change", [{"subject": "topology"}, {"larger_is_better": None}])
def test_a_row_that_would_name_wrong_causes_is_refused(change):
    with pytest.raises(TypeError, match="blame"):
        checked(BY_KEY["system.mtbf"]._replace(**change))


def test_bounds_that_lie_apart_are_not_exact_whatever_their_sources():
    assert derived(0.5, 0.0, 1.0, exact(0.1)).certainty == "bounded"
