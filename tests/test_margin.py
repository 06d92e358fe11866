"""`garant margin`."""

import pytest

import garant
from garant.explore.explorer import Explorer

LINE = "let repair = 4 h\nchannel line { mtbf: 1000 h, mttr: repair }\n"


@pytest.fixture
def margin(cli, write):
    return lambda spec, *words: cli("margin", write("s.garant", spec), *words)


def test_the_turning_point_is_rounded_to_the_safe_side(margin):
    spec = LINE + 'require "4.1": line.availability >= 99.3 %\nrequire "4.2": line.mttr >= 2 / 3 * 1 h'
    ran = margin(spec, "repair")  # they turn at 7.04935 h and 0.666667 h
    assert ran.out.splitlines()[:2] == ["4.1 holds while `repair` ≤ 7.049 h", "4.2 holds while `repair` ≥ 0.6667 h"]
    assert ran.status == 0 and "invalid at 0 h" in ran.out
    assert "≤ 7 h" in margin(spec, "repair", "--digits=2").out
    (turn,) = margin(spec, "repair", "--format=json").json["margins"][0]["turns"]
    assert turn == {"holds": "<=", "value": 7.049, "low": 7.049, "high": 7.05, "set": "7.049 h"}
    assert garant.loads(spec, set={"repair": turn["set"]}).check()


def test_a_count_stays_whole_and_may_turn_twice(margin):
    spec = 'let m = 1\nchannel c { unavailability: 0.03 }\nrequire "G": zg(2, m, c).gain >= 10'
    holding = [m for m in range(33) if garant.loads(spec, set={"m": str(m)}).check()]
    ran = margin(spec, "m")
    assert f"G holds while {holding[0]} ≤ `m` ≤ {holding[-1]} (it turns more than once" in ran.out
    assert "fails at the present 1" in ran.out and "whole numbers" in ran.out


def test_a_sampled_clause_is_searched_outwards_from_the_present_value(margin, monkeypatch):
    asked, compute = [], Explorer.compute
    monkeypatch.setattr(Explorer, "compute", lambda self, *rest: asked.append(rest[0]) or compute(self, *rest))
    spec = """
        let n = 3
        component unit { mtbf: 100 h, repair_time: 8 h }
        require "U": parallel(n * unit, crews: 1).unavailability <= 1e-4
    """
    assert "U holds while `n` ≥ 4" in margin(spec, "n", "--from=2", "--to=5", "--jobs=1").out
    assert [[each["n"] for each in wave] for wave in asked[1:3]] == [["3", "2", "4"], ["5"]]


def test_a_number_that_is_only_typed_whole_is_not_kept_so(margin):
    assert "`k` ≤ 2.5\n" in margin(LINE + 'let k = 1\nrequire "K": k * line.mttr <= 10 h', "k").out


@pytest.mark.parametrize(
    ("let", "data", "limit", "expected"),
    [
        ("99.9 %", "availability", "3e-9", "`p` ≥ 99.9999999 %"),
        ("1", "availability", "1e-6", "`p` ≥ 0.9999996667"),
        ("0.001", "unavailability", "1e-14", "`p` ≤ 3.333e-15"),
        ("0", "unavailability", "0.5", "`p` ≤ 0.2062"),
    ],
)
def test_probabilities_near_the_ends(margin, let, data, limit, expected):
    spec = f'let p = {let}\nchannel c {{ {data}: p }}\nrequire "P": series(3 * c).unavailability <= {limit}'
    out = margin(spec, "p").out
    assert f"P holds while {expected}\n" in out and "from 0 to 1" in out


def test_narrow_windows_between_tried_values_are_found(margin):
    spec = LINE + 'require "A": line.mttr >= 20 h and line.mttr <= 21 h\nrequire "B": abs(line.mttr - 70 h) > 1 h'
    out = margin(spec, "repair").out
    assert "A holds while 20 h ≤ `repair` ≤ 21 h" in out
    assert "B holds while `repair` ≤ 68.99 h or `repair` ≥ 71.01 h" in out


def test_no_turning_point_names_the_range(margin):
    spec = LINE + 'require "A": line.availability >= 90 %\nrequire "B": line.mtbf >= 1 year'
    first, second, *_ = margin(spec, "repair", "--from", "30 min", "--to", "2 day").out.splitlines()
    assert first == "A holds for every `repair` tried from 0.5 h to 48 h: no turning point found"
    assert second.startswith("B fails for every `repair` tried from 0.5 h to 48 h")


def test_a_refusal_is_never_a_pass(margin):
    spec = 'let p = 0.9\nchannel c { availability: p }\nrequire "A": c.mtbf >= 1 h'
    (found,) = margin(spec, "p", "--from=0.5", "--to=0.99", "--format=json").json["margins"]
    assert [each["verdict"] for each in found["stretches"]] == ["inconclusive"] and not found["turns"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["line"], "no `let line`"),
        (["flag"], "true or false"),
        (["up"], "computed"),
        (["repair", "--to=5"], "is a time"),
        (["repair", "--from=5 h", "--to=1 h"], "nothing to search"),
    ],
)
def test_a_faulty_call_is_explained(margin, words, said):
    ran = margin(LINE + 'let flag = true\nlet up = line.mtbf\nrequire "A": up > 1 h', *words, "--format=json")
    assert ran.status == 2 and said in ran.json["diagnostics"][0]["message"]


def test_a_value_that_no_decimal_gives_is_rounded_to_the_safe_side(cli, write):
    spec = 'let repair = 2 h / 3\ncomponent unit { mtbf: 9 h, mttr: repair }\nrequire "1": unit.mttr <= 40 min'
    out = cli("margin", write("a.garant", spec), "repair").out
    assert "1 holds while `repair` ≤ 0.6666666 h" in out and "`repair` is now 0.6666667 h." in out
    [turn] = cli("margin", "a.garant", "repair", "--format", "json").json["margins"][0]["turns"]
    assert cli("check", "a.garant", "--set", f"repair={turn['set']}").status == 0


def test_an_invalid_range_has_the_reasons_at_both_its_ends(margin):
    spec = 'let gap = 30 day\npart works { planned: 6 h, every: gap }\nrequire "A": works.availability >= 99 %'
    last = margin(spec, "gap").out.splitlines()[-1]
    assert "more than zero" in last and last.endswith("must be shorter than its `every`")
