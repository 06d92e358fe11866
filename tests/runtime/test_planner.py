"""Each solver is right on every module that it accepts, and the planner takes the first."""

import pytest
from hypothesis import given

import garant
from garant_runtime import planner
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.up_down import UpDown
from garant_runtime.solvers.approximate import SearchSolver, WideNetworkSolver
from garant_runtime.solvers.exact import ClosedFormSolver, DiagramSolver, FailureLawSolver
from garant_runtime.solvers.protocol import Needs
from oracles.enumeration import Enumeration
from oracles.models import models
from support import close, refusal


@pytest.mark.parametrize("first", [DiagramSolver(), WideNetworkSolver(), SearchSolver()], ids=lambda each: each.method)
@given(model=models(most_items=7))
def test_a_solver_is_right_on_all_that_it_accepts(first, model):
    """Put ahead of the others, it gets modules that it never sees otherwise."""
    expected = Enumeration(model.rates, model.subject.is_up)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "SOLVERS", (FailureLawSolver(), first, *planner.SOLVERS))
        found = garant.loads(model.text).evaluate("[subject.unavailability, subject.failure_frequency]")
    for low, truth, high in zip(found.low, (expected.unavailability, expected.frequency), found.high, strict=True):
        assert low * (1 - 1e-9) - 1e-15 <= truth <= high * (1 + 1e-9) + 1e-15


class PairSolver:
    """Two members in parallel, by a formula of its own."""

    method, needs, takes_batches = Method.NUMERICAL_SEARCH, Needs.VALUES, False

    def accepts(self, module, problem):
        return len(module.inputs) == 2 and getattr(module.closed_form, "need", 0) == 1

    def solve(self, module, inputs, problem):
        a, b = (UpDown(*map(float, each)) for each in inputs)
        return UpDown(a.up + a.down * b.up, a.down * b.down, a.frequency * b.down + b.frequency * a.down)


UNIT = "component unit { mtbf: 90 h, mttr: 10 h }"


def test_a_new_solver_needs_only_its_place_in_the_list(monkeypatch):
    monkeypatch.setattr(planner, "SOLVERS", (PairSolver(), FailureLawSolver(), ClosedFormSolver()))
    pair, triple = map(
        garant.loads(UNIT).evaluate,
        ("series(unit, parallel(2 * unit)).availability", "parallel(3 * unit).availability"),
    )
    assert (pair.value, pair.method) == (close(0.9 * 0.99), "numerical search")
    assert (triple.value, triple.method) == (close(0.999), "closed form")


def test_a_solver_that_takes_no_batches_is_given_none(cli, write, monkeypatch):
    monkeypatch.setattr(planner, "SOLVERS", (PairSolver(), *planner.SOLVERS))
    spec = write("a.garant", "let q = 0.5\ncomponent unit { unavailability: q }")
    ran = cli("sweep", spec, "parallel(2 * unit).unavailability", "--vary=q=[i / 10 for i in 1..6]", "--format=json")
    assert [each["results"][0]["value"] for each in ran.json["points"]] == close([(i / 10) ** 2 for i in range(1, 7)])


def test_a_module_that_no_solver_accepts_is_refused(monkeypatch):
    monkeypatch.setattr(planner, "SOLVERS", (FailureLawSolver(), SearchSolver()))
    assert "cannot be computed" in refusal(UNIT, "standby(2 * unit).availability")
    # A search sees only states, and would leave the overhead out.
    assert "cannot be computed" in refusal(UNIT, "zg(1, 1, unit).availability")
