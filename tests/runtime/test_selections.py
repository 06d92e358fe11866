"""A `for` whose `if`, or whose order, the bounds leave open gives honest bounds or a refusal."""

import statistics
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from garant_compiler import ir
from garant_runtime.diagrams.cache import DiagramCache
from garant_runtime.numbers.estimates import bounded, exact
from garant_runtime.numbers.outcomes import Ranking
from garant_runtime.numbers.refusals import Refusal, too_large
from support import close, evaluator_of, network_spec

SPEC = "component c { unavailability: 0.1 }\nlet t = c.importance"
PICKED = "[r.raw for r in t if r.criticality > 0.5]"
ORACLES = {
    f"count({PICKED})": lambda picked, _: len(picked),
    f"sum({PICKED})": lambda picked, _: sum(picked),
    f"mean({PICKED})": lambda picked, _: statistics.mean(picked),
    f"min({PICKED})": lambda picked, _: min(picked),
    f"max({PICKED}, 0)": lambda picked, _: max([*picked, 0]),
    f"{PICKED}[0]": lambda picked, _: picked[0],
    f"{PICKED}[1]": lambda picked, _: picked[1],
    f"{PICKED}[-1]": lambda picked, _: picked[-1],
    f"[2 * x for x in {PICKED} if x < 1][0]": lambda picked, _: 2 * next(x for x in picked if x < 1),
    f"sum([x * y for x in {PICKED} for y in {PICKED} if x < y])": lambda picked, _: sum(
        x * y for x in picked for y in picked if x < y
    ),
    "[x for r in t for x in [r.raw, 9]][2]": lambda _, every: every[1],
    "[record(x: r.raw) for r in t][0].x": lambda _, every: every[0],
}
MODEL = garant.loads(SPEC)
FIGURES = MODEL._run.compile(list(ORACLES))
(TABLE,) = MODEL._run.compile(["t"])


@st.composite
def bounded_numbers(draw, numbers):
    """A true value, and bounds around it that may have no width."""
    truth, below, above = draw(numbers), *(draw(st.sampled_from([0, 0, 0.125, 1])) for _ in range(2))
    return truth, bounded(truth - below, truth + above, "test")


@given(
    st.lists(
        st.tuples(bounded_numbers(st.integers(0, 8).map(lambda n: n / 8)), bounded_numbers(st.integers(-3, 3))),
        max_size=5,
        unique_by=lambda row: row[0][0],
    )
)
def test_whatever_is_given_covers_the_truth(rows):
    MODEL._run.restart()  # its budget began when the tests were collected
    ranked = sorted(rows, key=lambda row: -row[0][1].value)
    table = Ranking([{"criticality": key, "raw": raw} for (_, key), (_, raw) in ranked], [row[0][1] for row in ranked])
    truths = sorted(((key, raw) for (key, _), (raw, _) in rows), reverse=True)
    all_exact = all(number.low == number.high for row in rows for _, number in row)
    for figure, oracle in zip(FIGURES, ORACLES.values(), strict=True):
        truth = found = None
        with suppress(IndexError, ValueError, StopIteration):
            truth = oracle([raw for key, raw in truths if key > 0.5], [raw for _, raw in truths])
        with suppress(Refusal):
            found = evaluator_of(MODEL).current(figure.query, {id(TABLE.query): table})
        if found:
            assert truth is not None and found.low - 1e-12 <= truth <= found.high + 1e-12, figure.label
            assert found.low <= found.value <= found.high and (found.certainty != "exact" or found.low == found.high)
        if all_exact or figure.label.startswith(("count", "sum", "max")):
            assert (found is None) == (truth is None), figure.label


MESH = "channel line { unavailability: 0.1 }\n" + network_spec(nx.petersen_graph())
MESH += 'let pairs = [record(to: n, down: net.between("n0", n).unavailability) for n in net.nodes]\n'


def test_bounds_are_narrowed_until_the_rows_are_decided(monkeypatch):
    """Adjacent nodes and the others differ by less than the first bounds on either."""
    downs = garant.loads(MESH).evaluate("pairs.down").value
    limit = (sorted(downs)[1] + max(downs)) / 2

    def refusing(*_):
        raise too_large()

    monkeypatch.setattr(DiagramCache, "of_network", refusing)
    found = garant.loads(MESH).evaluate(f"[r.to for r in pairs if r.down > {limit}]")
    assert found.value == [f"n{at}" for at, down in enumerate(downs) if down > limit] and len(found.value) == 6
    assert "diagram" not in found.method


@pytest.fixture
def stuck(monkeypatch):
    """Gives every availability the bounds 0.8 to 0.9, which nothing narrows, and any other indicator the value 1."""

    def measure(_, query: ir.Measure):
        return bounded(0.8, 0.9, "test") if query.indicator == "system.availability" else exact(1, "test")

    monkeypatch.setattr("garant_runtime.queries.measure", measure)
    return SPEC + "\nlet open = [k for k in [0.5, 0.85, 0.95] if c.availability > k]\n"


def test_rows_that_stay_undecided(stuck):
    model = garant.loads(stuck + 'require "Few": count(open) <= 2\nrequire "One": count(open) == 1')
    count = model.evaluate("count(open)")
    assert (count.low, count.high, count.certainty) == (1, 2, "bounded")
    assert [each.verdict for each in model.check().requirements] == ["pass", "inconclusive"]
    assert model.evaluate("open[0]").value == close(0.5)
    for expression in ("open", "open[1]", "open[-1]", "min([k for k in open if k > 0.6])"):
        with pytest.raises(garant.SpecError, match="do not decide which rows"):
            model.evaluate(expression)
    assert model.evaluate("record(n: c.cost, rows: open)").value == {"n": 1, "rows": None}
