"""Hostile and random specs end in a result or a diagnostic."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import garant
from garant.core.overview import every_indicator
from garant_compiler.sources import limits
from garant_runtime.diagrams.schedule import Skeleton
from support import ROOT, refusal


def doubling(first, step, times=60):
    return "\n".join([first, *(step.format(new=at + 1, old=at) for at in range(times))])


@pytest.mark.parametrize(
    "spec",
    [
        "let a = 1..10^12",
        "let a = 9^9^9",
        "let a = [" + "(), " * 250_000 + "]",
        "let a = 1e999999999",
        "let a = " + "(" * 5000 + "1" + ")" * 5000,
        "let a = " + "- " * 20_000 + "1",
        "let a = " + " + ".join(["1"] * 20_000),
        "let a = [1 for i in 1..9999 for j in 1..9999 for k in 1..9999]",
        "let big = 1..20000\nlet a = [sum(big) for i in big]",
        "component k0 { }\nredundancy r = parallel(10^9 * k0)",
        doubling("component k0 { }", "redundancy k{new} = series(k{old}, k{old})"),
        doubling("component k0(x) { }", "redundancy k{new}(x) = series(k{old}(2 * x), k{old}(2 * x + 1))")
        + "\npart p : k60(1)",
        doubling("let k0 = [1]", "let k{new} = [k{old}, k{old}]"),
        doubling('let k0 = "x"', 'let k{new} = "{{k{old}}}{{k{old}}}"'),
        doubling("let k0 = 2", "let k{new} = k{old} * k{old}"),
        doubling("let k5000 = 1", "let k{old} = k{new}", 5000),
        "topology t { node i for i in 1..2000\nlink (1..1000) -- (1001..2000) }",
    ],
    ids=lambda spec: spec[:40],
)
def test_what_expands_too_far_is_refused(spec, monkeypatch):
    if "for i in" in spec or "k0" in spec:  # these would pass any limit on work, so lower ones only save time
        for name in ("STEPS", "REPETITIONS", "ITEMS"):
            monkeypatch.setattr(limits, name, getattr(limits, name) // 10)
    assert re.search("past the limit|out of range|nested more than", refusal(spec))


def test_deep_imports_and_special_files_are_refused(write):
    for at in range(60):
        write(f"{at}.garant", f'import "{at + 1}.garant"')
    assert "depth of imports" in refusal('import "0.garant"')
    assert "a folder" in refusal('import "."')
    assert "only local files" in refusal('topology t { links from "https://example.invalid/a.json" }')


def test_a_repeated_requirement_shares_its_diagrams_and_is_summarised(cli, write):
    spec = """channel line(q) { unavailability: q }
    topology net { node A, B, C, D
      link A -- B -- C -- D -- A -- C : line(0.01)
      endpoint "o{i}" for i in 1..500
      link "o{i}" -- [B, D] : line(i / 10000) for i in 1..500 }
    require "Office {i}": net.between(A, "o{i}").availability >= 99.76 % for i in 1..500"""
    lines = cli("check", write("a.garant", spec)).out.splitlines()
    assert (
        lines[0].startswith("FAIL  Office 500 and 499 more like it: 500 requirements")
        and "Office 500" in lines[1]
        and len(lines) < 70
    )
    model = garant.loads(spec)
    model.check()
    assert sum(isinstance(key, Skeleton) for key in model._run.session._diagrams._kept) == 1


PRELUDE = """let n = 2
channel line(c) { mtbf: 100 h, mttr: 1 h, capacity: c * 1 packet/s, error: 1 }
component box { availability: 0.9 }
component old { lifetime: weibull(2, 9 h) }
part p : line(5)
topology net { node A, B : p
  endpoint C
  link k = A -- B : line(9)
  link C -- [A, B] : line(3) }
traffic t on net { demand all : 1 packet/s, max_mean_delay: 2 s }
task job { rate: 1 per h, failure_probability: 0.1 }
protection g of job { level one { failure_probability: 0.01, delta: 5 } }
"""
GRAMMAR = {
    "N": "0;1;2;n;0.5;-1;1e300;1e-300;3 h;1 %;(N + N);(N * N);(N / N);(N - N);N^N;ln(N);exp(N);"
    "sqrt(N);min(L);sum(L);count(L);L[N];"
    "(if B then N else N);(N in h);S.I;S.I;S.I;S.J(N);S.reliability(1 "
    "h);t.T;g.one.optimum;g.gain;S.importance(X).raw;net.reserve;"
    "zg(2, 1, S).Z;zg(2, N, line(1)).forecast.recurrent(N);S.sensitivity(box);S.spectrum.mtbf",
    "B": "true;N < N;N == N;not B;(B and B);X == X",
    "L": "[];[N, N];(N..N);[N for i in L];S.spectrum.z;S.cuts(order: N);net.pair_availability;"
    "S.importance;t.utilisation;S.single_points",
    "S": "box;old;p;perfect;line(N);line(2);series(S, S);parallel(S, SO);(2 of (3 * SO));standby(S, SO);zg(N, 1, S);"
    "net.between(X, X);net.connected;net.survivors;net.worst_pair;"
    "net.path(X, X);net.reach(X, any: "
    "[X]);t.carried();"
    "t.carried(drop: N);S.given(down: [X]);net.link(k)",
    "O": ";;;, crews: 1;, common_cause: 0.1;, capacity: N",
    "X": 'A;B;C;k;p;box;"A";A -- B;N',
    "I": "availability;downtime;mtbf;mttr;mttf;mttf(repair: false);tolerance;cost",
    "J": "reliability;availability_at",
    "T": "delay;level;delay_bound;max_utilisation;stability;throughput_bound",
    "Z": "gain;best_m;error;mission_gain(1 h);states",
}
PLACEHOLDER = re.compile(
    r'(?<!")(?<![a-z] )\b[NLSXIJTZ]\b|(?<=[ (\[])[NLSX]\b|S(?=O)|O|(?<=if )B|(?<=not )B|\bB(?= and)|(?<=and )B'
)


def derive(symbol, dice, depth):
    choices = GRAMMAR[symbol].split(";")
    choice = dice.choice(choices if depth < 3 else [each for each in choices if not PLACEHOLDER.search(each)])
    return PLACEHOLDER.sub(lambda match: derive(match[0], dice, depth + 1), choice)


@given(st.randoms(use_true_random=True))
@settings(max_examples=8 * settings().max_examples)
def test_expressions_from_the_grammar(dice):
    expression = derive(dice.choice("NNNLB"), dice, 0)
    try:
        result = garant.loads(PRELUDE, budget=2).evaluate(expression)
    except garant.SpecError as fault:
        assert fault.diagnostics and all(each.line for each in fault.diagnostics), expression
    else:
        assert not isinstance(result.value, float) or (
            not result.value < result.low and not result.value > result.high
        ), expression


TEXTS = [
    PRELUDE,
    *(
        path.read_text(encoding="utf-8")
        for path in sorted(ROOT.glob("[st]*/**/*.garant"))
        if path.stat().st_size < 1300
    ),
]


@given(st.randoms(use_true_random=True))
@settings(max_examples=8 * settings().max_examples)
def test_damaged_specs(dice):
    words, donor = (re.findall(r"\w+|\W", dice.choice(TEXTS)) for _ in range(2))
    for _ in range(dice.randint(1, 3)):
        at, start = dice.randrange(len(words)), dice.randrange(len(donor))
        words[at : at + dice.randint(0, 2)] = dice.choice(
            [donor[start : start + dice.randint(0, 4)], [chr(dice.randrange(0x500))]]
        )
    try:
        run = garant.loads("".join(words), budget=1)._run
    except garant.SpecError as fault:
        assert any(each.severity == "error" and each.message for each in fault.diagnostics)
    else:
        assert len(run.verdicts().requirements) == len(run.model.requirements)
        every_indicator(run)
