"""Functions that a spec declares, `mean`, and indices from the end."""

import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

import garant
from garant_compiler.resolve.resolver import resolve_spec
from garant_dsl.source import Source
from support import close, refusal, value

SPEC = """
component block(q) { unavailability: q }
part a : block(0.1)
part b : block(0.01)
topology net {
  node A, B, C
  link A -- B -- C : block(0.1)
}
let twice(x) = 2 * x
let less(x, y) = x - y
let pair(kind) = parallel(2 * kind)
let route(from_node, to_node) = net.between(from_node, to_node)
let meets(thing, limit) = thing.availability >= limit
let x = 100
"""


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("twice(twice(3))", 12),
        ("less(y: 1, x: 5)", 4),
        ("less(5, y: twice(1))", 3),
        ("twice(90 min) in h", 3),
        ("twice(a.unavailability)", 0.2),
        ("pair(block(0.1)).unavailability", 0.01),  # two copies of a kind
        ('route("A", "C").availability', 0.81),
        ('[route("A", n).availability for n in net.nodes][-1]', 0.81),
        ('series(route("A", "B"), route("A", "B")).availability', 0.9),  # one service, named twice
        ("[meets(a, 95 %), meets(b, 95 %)]", [False, True]),
        ("mean([a.unavailability, b.unavailability])", 0.055),
        ("mean(series(a, b).cuts.probability)", 0.055),
        ("mean(series(a, b).cuts.probability, 0.19)", 0.1),
        ("mean(1 h, 30 min) in min", 45),
        ("series(a, b).cuts[-1].probability", 0.01),
        ("series(a, b).importance[-2].unavailability", 0.1),
    ],
)
def test_values(expression, expected):
    assert value(SPEC, expression) == close(expected)


@given(st.lists(st.integers(-1000, 1000), min_size=1, max_size=8), st.data())
def test_mean_and_indices_agree_with_python(numbers, data):
    at = data.draw(st.integers(-len(numbers), len(numbers) - 1))
    assert value("", f"[mean({numbers}), {numbers}[{at}]]") == close([statistics.mean(numbers), numbers[at]])


@pytest.mark.parametrize(
    ("spec", "expression", "words"),
    [
        ("let f(n) = if n == 0 then 1 else n * f(n - 1)", "0", "`f` calls itself: f → f"),
        ("let f(n) = if n then g(n) else 1\nlet g(n) = f(n)", "0", "f → g → f"),
        ("let f(n) = if n then k else 1\nlet k = f(false)", "0", "f → k → f"),
        ("let f(n) = n + rooter", "0", "`rooter` is not declared"),
        ("let f(n) = n * (1 h + 1 km)", "0", "cannot add"),
        ("let f(n, n) = n", "0", "`n` is repeated"),
        (SPEC, "twice", "the form is `twice(x)`"),
        (SPEC, "twice(1, 2)", "takes 1 argument, not 2"),
        (SPEC, "less(1, z: 2)", "has no argument `z`"),
        (SPEC, "less(1 h, 1 km)", "in `less(1 h, 1 km)`: cannot subtract"),
        (SPEC, "pair(block(twice(a.unavailability)))", "cannot be a computed indicator"),
        ("", "mean([])", "empty list"),
        ("", "mean(1,5)", "comma"),
        ("", "[1, 2][-3]", "no element -3"),
        (SPEC, "a.cuts[-2]", "past the end"),
    ],
)
def test_errors(spec, expression, words):
    text = refusal(spec, expression)
    assert words in text and text.count("calls itself") <= 1


def test_a_parameter_that_hides_its_function_is_no_recursion():
    assert value("let f(f) = f + 1\nlet g(n) = sum([g for g in 1..n])", "g(f(2))") == 6


def test_the_resolver_follows_a_function():
    resolution = resolve_spec(Source("s", SPEC + 'show "s": if false then route("A", "B").availabilty else 1'))
    assert [each.hint for each in resolution.diagnostics()] == ["did you mean `availability`?"]


def test_a_clause_reports_each_call_with_its_arguments():
    spec = """
    let both(p, q) = meets(p, 95 %) and meets(q, 90 % + 5 %)
    let few(n) = n <= 5
    let safe(n) = n != 0 and 10 / n > 2
    require "R": both(b, a) and few(3)
    require "Guarded": not safe(0)
    """
    clause, guarded = garant.loads(SPEC + spec).check().requirements
    assert [(each.left.expression, each.right.expression, each.margin.value) for each in clause.comparisons] == [
        ("b.availability", "95 %", close(0.04)),
        ("a.availability", "90 % + 5 %", close(-0.05)),
        ("3", "5", 2),
    ]
    assert (clause.verdict, clause.causes[0].items, guarded.verdict) == ("fail", ("a/block",), "pass")


def test_calls_that_double_at_each_level_end_at_a_limit(monkeypatch):
    monkeypatch.setattr("garant_compiler.sources.limits.STEPS", 20_000)
    spec = "let f0(x) = x\n" + "".join(f"let f{k + 1}(x) = f{k}(x) + f{k}(x)\n" for k in range(60))
    assert "past the limit" in refusal(spec, "f60(1)")


def test_the_commands(cli, write):
    spec = SPEC + 'let q = 0.1\nrequire "R": meets(pair(block(q)), 95 %) and meets(b, 95 %)\n'
    write("s.garant", spec)
    assert "is a function" in cli("eval", "s.garant", "--set", "twice=3").err
    assert "is a function" in cli("sweep", "s.garant", "--vary", "twice=1..2").err
    assert "twice" not in cli("eval", "s.garant").out
    rows = cli("sweep", "s.garant", "--vary", "q=[0.1, 0.5]", "--format", "csv", "--compact").out.splitlines()
    assert rows == ["q,pair(block(q)).availability,b.availability,R", "0.1,0.99,0.99,pass", "0.5,0.75,0.99,fail"]
    write("t.garant", spec.replace("2 * kind", "1 * kind"))
    changed = cli("diff", "s.garant", "t.garant")
    assert changed.status == 1 and "parallel(1 * kind)" in changed.out and "pair(block(q)).availability" in changed.out
    path = write("f.garant", "let  f (a,b)=a+b\n")
    assert cli("fmt", "f.garant").status == 0 and path.read_text() == "let f(a, b) = a + b\n"
