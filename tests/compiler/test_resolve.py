"""The resolving pass: its symbols and references, and the faults that it finds where evaluation does not go."""

import re

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from garant_compiler.builtins import services
from garant_compiler.builtins.routes import services as routes
from garant_compiler.compile import LANGUAGE, Compilation
from garant_compiler.evaluate.values import describe
from garant_compiler.resolve import vocabulary
from garant_compiler.resolve.resolver import resolve_spec
from garant_dsl.diagnostics import SpecError
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span
from support import ROOT, refusal, value

PRELUDE = """let n = 2
channel w { mtbf: 100 h, mttr: 1 h, capacity: 9 packet/s, error: 1 }
channel line(length) { failure_rate: 1 FIT/km * length, mttr: 1 h }
part p : w
part coded : zg(2, 1, w)
redundancy pair = parallel(2 * w)
redundancy same(x) = x
topology net { node A, B, "Old Town"
  links: w
  link spare = A -- B : zg(2, 1, w)
  link A -- "Old Town" -- B
  risk flood : w { spare } }
topology wider extends net { node C
  link C -- A }
topology grown extends net { node "n{i}" for i in 1..2
  link A -- "n{i}" for i in 1..2 }
service access = net.between(A, B)
traffic t on net { demand all : 1 packet/s, max_mean_delay: 2 s }
task job { rate: 1 per h, failure_probability: 0.1 }
protection guard of job { level one { failure_probability: 0.01, delta: 5 } }
"""


def warnings(spec, **options):
    return Compilation(Source("a.garant", PRELUDE + spec), **options).warnings


def errors(spec):
    with pytest.raises(SpecError) as caught:
        warnings(spec)
    return caught.value.diagnostics


def resolve(spec):
    return resolve_spec(Source("a.garant", spec))


@pytest.mark.parametrize(
    "spec",
    [
        "let x = if true then 1 else w.availabilty",
        "let x = if false then w.availabilty else 1",
        "let x = [w.availabilty for i in []]",
        "let x = [w.availabilty for i in 1..3 if i > 3]",
        "let x = [1 for i in [] if w.availabilty > 0]",
        "let x = true or w.availabilty > 0",
        "let x = false and w.availabilty > 0",
        "let x = 1 ?? w.availabilty",
        'let x = if true then "" else "{w.availabilty}"',
        'show "{i}": w.availabilty for i in []',
        "redundancy unused(k) = if k then w else w.availabilty",
        "topology other { node A, B\nlink A -- B : w\nnode i : w.availabilty for i in [] }",
        "traffic other on net { demand all : 1 bit/s\ndemand A -> B : w.availabilty for i in [] }",
        'title "{if true then 1 else w.availabilty}"',
    ],
)
def test_a_misspelt_member_that_is_not_reached_is_a_warning(spec):
    (warning,) = warnings(spec)
    assert (warning.severity, warning.code, warning.span.text) == ("warning", "unknown-indicator", "availabilty")
    assert warning.hint == "did you mean `availability`?"


@pytest.mark.parametrize(
    "expression",
    [
        "w.mtbff",
        "w.gain",
        "line(1 km).mtbff",
        "perfect.mtbff",
        "p.name",
        "pair.mtbff",
        "coded.gian",
        "(2 of (3 * w)).mtbff",
        "(3 * w).mtbf",
        "(3 * w)[0].mtbff",
        "access.mtbff",
        "access.given(down: flood).mtbff",
        "access.spectrum.zz",
        "access.importance(spare).birnbam",
        "access.importance.birnbam",
        "access.cuts(2)[0].probabilty",
        "access.availability.mtbf",
        "zg(2, 1, w).forecast.exponnt",
        "zg(2, 1, w).forecast(weights: equl).exponent",
        "net.availability",
        "net.A",
        "net.betwen(A, B)",
        "net.between(A, C)",
        'net.between(A, "Old Twn")',
        "net.node(spare)",
        "net.link(spar)",
        "net.link(A -- Z)",
        "wider.reach(A, any: [B, D])",
        "t.dely",
        "t.carried(by: bond)",
        "t.carried().mtbff",
        "job.mtf",
        "guard.onee",
        "guard.one.optimun",
        "access.reliability(mission)",
        "[s.mtbff for s in [w, perfect]]",
        "[k for k in k]",
    ],
)
def test_the_warning_reads_like_the_error_that_evaluation_would_give(expression):
    start = len(PRELUDE) + len("let x = if true  then 1 else ")
    (error,) = errors(f"let x = if false then 1 else {expression}")
    (warning,) = warnings(f"let x = if true  then 1 else {expression}")
    assert (error.severity, warning.severity) == ("error", "warning")
    assert (warning.code, warning.message, warning.hint) == (error.code, error.message, error.hint)
    assert warning.span[1:] == error.span[1:] and warning.span.start >= start


@pytest.mark.parametrize(
    ("spec", "word"),
    [
        ("let x = [l.nme for l in net.links if false]", "nme"),
        ("let x = if true then 1 else (if n > 1 then w else coded).mtbff", "mtbff"),
        ("let x = [y.node_cont for y in [net, wider] if false]", "node_cont"),
        ("let x = if true then 1 else y.mtbff\nlet y = z\nlet z = w", "mtbff"),
        ("topology other extends net { link A -- D for i in [] }", "D"),
        ("topology other extends net { remove spar for i in [] }", "spar"),
        ("topology other extends net { risk r : w { D } for i in [] }", "D"),
        ("traffic other on net { demand all : 1 bit/s\ndemand A -> D : 1 bit/s for i in [] }", "D"),
    ],
)
def test_sorts_pass_through_names_loops_and_branches(spec, word):
    assert [each.span.text for each in warnings(spec)] == [word]


def test_an_item_is_unknown_if_no_topology_can_have_it():
    spec = "component psu { mtbf: 1 h }\nlet x = if true then 1 else psu.given(down: pus)"
    assert [each.hint for each in Compilation(Source("a", spec)).warnings] == ["did you mean `psu`?"]


@pytest.mark.parametrize(
    "expression",
    [
        "coded.gain",
        "same(zg(2, 1, w)).gain",
        "same(net.node(A)).name",
        "net.link(spare).gain",
        "[s.gain for s in [w, coded] if false]",
        "[l.row.anything for l in net.links if false]",
        "[y.between(A, C) for y in [net, wider] if false]",
        "(if n > 1 then t else net).delay",
        "(if n > 1 then job else guard).one",
        "wider.path(C, A, spare, B)",
        "grown.between(A, n1)",
        'net.among([x for x in net.nodes if x != A and x.name != "none"])',
        'access.given(down: [flood, line, p, "net/spare/w[1]"], up: A -- "Old Town")',
        "t.carried(drop: 1 %, by: bound).cuts(n).order",
        "coded.forecast(weights: equal).recurrent(2, base: exact)",
        "guard.one.optimum * guard.mttf",
        "n.availability",
    ],
)
def test_what_may_be_right_is_not_reported(expression):
    assert warnings(f"let x = if true then 1 else {expression}") == ()


def test_nothing_is_assumed_of_a_parameter_or_of_a_file(write):
    write("links.csv", "from,to,km\nA,B,1\n")
    spec = """redundancy over(y) = if y.node_count > 1 then y.between(Here, There) else y.anything
    topology read { links from "links.csv" : if true then w else line(row.anything) }
    let x = if true then 1 else read.path(Anywhere, any_link, B)"""
    assert warnings(spec) == ()


def test_a_setting_replaces_the_sort_with_the_value():
    spec = "let design = w\nlet x = if true then 1 else design.gain"
    assert len(warnings(spec)) == 1
    assert warnings(spec, settings={"design": "coded"}) == ()


def test_an_undeclared_name_is_an_error_even_if_it_is_not_reached():
    (error,) = errors("let x = if true then 1 else acess")
    assert (error.severity, error.code, error.hint) == ("error", "unknown-name", "did you mean `access`?")
    assert "belongs to the topology `grown`" in errors("let x = if true then grown else n1")[0].hint


def test_a_fault_that_is_reached_in_one_repetition_or_call_is_reported_once():
    assert len(errors("let x = [if i == 1 then 1 else w.mtbff for i in 1..2]")) == 1
    (error,) = errors("redundancy r(k) = if k then w else w.mtbff\npart q : r(false)")
    assert error.message.startswith("in `r(false)`")


def declared_at(spec):
    """For each reference in a spec, as `word@line`, its symbol as `role@line`."""
    return {
        f"{span.text}@{span.line}": symbol.role + (f"@{symbol.span.line}" if symbol.span else "")
        for span, symbol in resolve(spec).references.items()
        if span != symbol.span
    }


def test_each_name_refers_to_its_symbol():
    spec = """let size = 1
    channel line(size) {
      mtbf: size * 1 h }
    topology net { node A, "Old Town"
      link main = A -- "Old Town" : line(size: 2)
      risk flood : perfect { main }
      nodes from "nodes.csv" :
        if true then line(row.x) else line(size) }
    topology child extends net { node A : perfect }
    show "a": [min(size, 2)
      for size in 1..size]
    show "b": child.connected.importance(flood)
    protection guard of job { level one { } }
    task job { }
    show "c": guard.one.limit"""
    assert declared_at(spec) == {
        "size@3": "parameter@2",
        "A@5": "node@4",
        '"Old Town"@5': "node@4",
        "line@5": "channel@2",
        "size@5": "parameter@2",
        "perfect@6": "constant",
        "main@6": "link@5",
        "line@8": "channel@2",
        "row@8": "row@7",
        "size@8": "let@1",
        "net@9": "topology@4",
        "A@9": "node@4",
        "perfect@9": "constant",
        "min@10": "function",
        "size@10": "loop variable@11",
        "size@11": "let@1",
        "child@12": "topology@9",
        "flood@12": "risk@6",
        "job@13": "task@14",
        "guard@15": "protection@13",
        "one@15": "level@13",
    }


def test_a_spec_with_syntax_errors_is_resolved_as_far_as_it_can_be():
    spec = """let broken = 1 +* 2
    topology net { node A B }
    component psu { mtbf: broken }
    let a = psu.mtbff + missing + net.between(A, B).mtbf + broken.anything
    let a = psu"""
    found = [(each.code, each.line, each.severity) for each in resolve(spec).diagnostics()]
    assert found == [
        ("syntax", 1, "error"),
        ("syntax", 2, "error"),
        ("repeated", 5, "error"),
        ("unknown-name", 4, "error"),
        ("unknown-indicator", 4, "warning"),
    ]
    assert declared_at(spec).items() >= {"broken@3": "let@1", "net@4": "topology@2", "psu@5": "component@3"}.items()


def test_after_a_failed_import_an_unknown_name_may_be_its_own(write):
    write("kinds.garant", "component psu { }")
    resolution = resolve('import "kinds.garant"\nimport "absent.garant"\nlet a = series(psu, fan).given(down: fan)')
    assert [each.code for each in resolution.diagnostics()] == ["file"]
    homes = {span.text: symbol.span.source.name for span, symbol in resolution.references.items() if symbol.span}
    assert homes == {"psu": "kinds.garant", "a": "a.garant"}


@pytest.mark.parametrize(
    "spec",
    [
        "let a = " + " + ".join(["1"] * 30_000) + " + w.mtbff",
        "let a = w" + ".given(up: w)" * 10_000 + ".mtbff",
        "let a = k0.mtbff\n" + "".join(f"let k{at} = k{at + 1}\n" for at in range(10_000)) + "let k10000 = w",
        "let k0 = [w]\n" + "".join(f"let k{at + 1} = [k{at}, k{at}]\n" for at in range(3000)) + "let a = k3000.mtbff",
        "".join(f"topology t{at} extends t{(at + 1) % 3000} {{ }}\n" for at in range(3000)) + "let a = t0.mtbff",
    ],
    ids=["sum", "members", "lets", "lists", "extends"],
)
def test_depth_does_not_overflow_the_stack(spec):
    assert [each.span.text for each in resolve("component w { }\n" + spec).diagnostics()] == ["mtbff"]


@pytest.mark.parametrize(
    ("call", "right", "wrong"),
    [
        ("parallel(2 * w, {}: 5 %)", "common_cause", "comon_cause"),
        ("2 of (3 * w, {}: 1)", "crews", "crew"),
        ("standby(2 * w, {}: 99 %)", "switch", "swich"),
        ("zg(2, 1, {}: w)", "channel", "chanel"),
        ("line({}: 1 km)", "length", "lenght"),
        ("weibull(2, {}: 1 h)", "scale", "scal"),
        ("w.mttf({}: false)", "repair", "repiar"),
        ("net.reach(A, {}: [B])", "any", "anyy"),
        ("access.given({}: [A])", "down", "donw"),
        ("t.carried({}: 5 %)", "drop", "drp"),
    ],
)
def test_the_name_of_an_argument_is_checked_as_evaluation_would(call, right, wrong):
    assert warnings(f"let x = if false then {call.format(right)} else 1") == ()
    assert warnings(f"let x = if true  then {call.format(right)} else 1") == ()
    (warning,) = warnings(f"let x = if false then {call.format(wrong)} else 1")
    error = errors(f"let x = if true  then {call.format(wrong)} else 1")[0]
    assert (warning.code, warning.message, warning.hint) == (error.code, error.message, error.hint)
    assert f"`{right}`" in warning.hint


def test_the_vocabulary_is_what_the_built_ins_implement():
    assert vocabulary.FUNCTIONS.keys() == LANGUAGE.functions.keys()
    assert vocabulary.CONSTANTS.keys() == LANGUAGE.constants.keys()
    members = vocabulary.TOPOLOGY_MEMBERS
    with_arguments = services.WITH_ARGUMENTS.keys() | routes.WITH_ARGUMENTS.keys()
    assert members.keys() == with_arguments | services.WITHOUT_ARGUMENTS.keys()
    assert {name for name, member in members.items() if member.takes} == with_arguments


EXAMPLES = sorted(ROOT.glob("specs/**/*.garant"))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_the_examples_have_no_faults(path):
    assert resolve_spec(Source(str(path), path.read_text(encoding="utf-8"))).diagnostics() == []


TEXTS = [PRELUDE, *(path.read_text(encoding="utf-8") for path in EXAMPLES)]


@seed(13)
@given(st.randoms(use_true_random=True))
@settings(max_examples=8 * settings().max_examples)
def test_it_never_raises_on_a_mangled_spec(dice):
    words, donor = (re.findall(r"\w+|\W", re.sub("#.*", "", dice.choice(TEXTS))) for _ in range(2))
    names = [word for word in words if word.isidentifier()]
    for _ in range(dice.randint(1, 8)):
        at, start = dice.randrange(len(words)), dice.randrange(len(donor))
        if words[at].isidentifier():  # most often this still parses
            words[at] = dice.choice(names)
        else:
            words[at : at + dice.randint(0, 2)] = dice.choice([donor[start : start + 4], [chr(dice.randrange(0x500))]])
    resolution = resolve("".join(words))
    assert all(each.message and each.span for each in resolution.diagnostics())
    assert set(resolution.references.values()) <= set(resolution.symbols)
    named = [(symbol.name, span.text) for span, symbol in resolution.references.items() if span.text.isascii()]
    assert all(name in text or '""' in text for name, text in named)  # a doubled quote stands for one


OWNERS = "w line(1km) p coded pair same(coded) net wider grown access t job guard zg(2,1,w) [w,coded][1] net.links[0]"
STEPS = """.availability .gain .name .mttf .spectrum .z .forecast .exponent .importance .importance(spare) .raw .cuts(2)
[0] .order .given(down:w) .given(up:flood) .connected .between(A,B) .between(A,C) .node(A) .node(n1) .link(spare) .nodes
.carried() .carried(by:bound) .utilisation .link .one .limit .cost .pair_availability .best_links(w)
.shortest(A,B,by:hops) .disjoint(A,B,apart:links) .working .hops"""


def test_every_chain_of_members_is_judged_as_evaluation_judges_it():
    """It warns of no chain that can be evaluated. Where it knows the sort exactly, it warns of every unknown member."""
    compilation = Compilation(Source("a.garant", PRELUDE))
    valid, missed, chains = [], [], [(owner, "") for owner in OWNERS.split()]
    for length in range(3):
        longer, unlike, refused = [(owner, steps + step) for owner, steps in chains for step in STEPS.split()], {}, []
        for owner, steps in longer:
            chain = owner + steps
            try:
                found = compilation.value_of(parse_expression(Span(Source("chain", chain), 0, len(chain))))
                valid.append(chain)
                # Of the owners that the same two steps lead to the same sort of value, one takes the third.
                unlike.setdefault((steps, describe(found)) if length else chain, (owner, steps))
            except SpecError as fault:
                refused += [chain] * (fault.diagnostics[0].code == "unknown-indicator")
        chains = list(unlike.values())
        lines = resolve(PRELUDE + "".join(f'show "": {chain}\n' for chain in refused)).faults_if_reached
        missed += sorted(set(refused) - {span.source.line_text(span.line).split(" ", 2)[2] for span in lines})
    assert len(valid) > 500
    assert resolve(PRELUDE + "".join(f'show "": {chain}\n' for chain in valid)).diagnostics() == []
    # The resolver gives no sort to a name or a count. A node or a link may be a `zg`, and a parameter may be anything.
    inexact = r"\.(name|hops)|\.(gain|forecast)$|^same\(coded\)\.(nodes|working)$"
    assert [chain for chain in missed if not re.search(inexact, chain)] == []


def test_an_expression_outside_the_spec_is_resolved_too(cli, write):
    spec = write("a.garant", "component w { availability: 0.9 }")
    ran = cli("eval", spec, "if true then 1 else w.availabilty + lenght", "w.availability", "--format=json")
    assert ran.status == 0 and [each["value"] for each in ran.json["results"]] == [1, 0.9]
    misspelt, undeclared = ran.json["diagnostics"]
    assert "`availability`" in misspelt["hint"] and "`lenght`" in undeclared["message"]
    assert misspelt["severity"] == undeclared["severity"] == "warning"


@pytest.mark.parametrize("slip", ["{}.availability", "net.{}.availability"])
@pytest.mark.parametrize(
    ("name", "advice", "mended"),
    [
        ("A", "net.node(A)", "{}.availability"),
        ("span", "net.link(span)", "{}.availability"),
        ("trench", "given(down: [trench])", "net.connected.{}.availability"),
    ],
)
def test_the_hint_for_an_element_out_of_its_place_gives_a_form_that_compiles(slip, name, advice, mended):
    spec = """component unit { availability: 0.9 }
    topology net { node A, B : unit
      link span = A -- B : unit
      risk trench : unit { span } }
    """
    assert f"`{advice}`" in refusal(spec, slip.format(name))
    assert 0 <= value(spec, mended.format(advice)) < 1
