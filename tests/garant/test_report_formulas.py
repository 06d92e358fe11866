"""A report works ordinary structures out by formulas, which a reader can redo, and shows none that is not true."""

import itertools
import math
import re
from fractions import Fraction
from pathlib import Path

import networkx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from garant.core.run import Run
from garant.report.collect import results
from garant.report.collect.questions import Questions
from garant.report.collect.structures import combining, ranges, subjects
from garant.report.data.report import ReportData
from garant.report.document import Definitions, Section, Span, Step, Table
from garant.report.languages.language import Language
from garant.report.sections.structures import listing
from garant.report.sections.wording import Wording
from garant_dsl.source import Source
from garant_dsl.units import unit
from garant_runtime.numbers.estimates import bounded, exact_probability, probability
from garant_runtime.numbers.methods import Method
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from oracles.printed_formulas import redo, value_of
from support import ROOT, close, network_spec

KINDS = """
component a { mtbf: 999 h, mttr: 1 h }
component b { failure_rate: 0.002 per h, repair_rate: 0.098 per h }
component c { failure_rate: 0.0125 per h, mttr: 20 h }
component lamp { failure_rate: 0.001 per h }
component valve { failure_rate: 1e-5 per h, test_every: 1 year }
part duct : b
"""
A, B, C = 0.001, 0.02, 0.2
ENGLISH = Wording(Language("en"))


def collected(spec):
    run = Run(spec if isinstance(spec, Path) else Source("a.garant", KINDS + spec), {}, Resources(Budget(3600)))
    check, ask = run.verdicts(explain=False), Questions(run)
    found = subjects.collect(ask, check, results.shown_figures(ask)[0], results.steady_states(ask, []))
    known = {"check": check, "model": ask.model, "scope": ask.scope, "structures": found}
    return ReportData(**dict.fromkeys(ReportData._fields) | known)


def blocks_in(section):
    for block in section.blocks:
        yield from blocks_in(block) if isinstance(block, Section) else [block]


def text_of(content):
    if isinstance(content, str | Span):
        return getattr(content, "text", content)
    return "".join(map(text_of, content if isinstance(content, list | tuple) else vars(content).values()))


def redone(data, words=ENGLISH):
    """Redoes every printed step, and returns the last printed value of each symbol."""
    known = {}
    times = iter(each.time for one in data.structures.subjects for each in one.workings if each.time is not None)
    for block in blocks_in(listing.section(data, words)):
        if "t\u00a0=" in text_of(block):
            known["t"] = next(times)
        if isinstance(block, Table):
            for number, _, *cells in block.rows:
                for heading, cell in zip(block.header[2:], cells, strict=True):
                    plain = cell.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹,", "-0123456789.", "\u202f"))
                    known[f"{heading[0].text}_{{{number}}}"] = re.sub(r"\s×\s10", "e", plain)
        for line in block.lines if isinstance(block, Step) else ():
            redo(line, known)
    return known


def printed(expression, symbol, spec=""):
    data = collected(f'{spec}\nshow "x": {expression}')
    assert [each.reason for each in data.structures.subjects[0].workings] == [None]
    return float(value_of(redone(data)[symbol]))


def at_most(failed, count, q):
    return math.fsum(math.comb(count, k) * q**k * (1 - q) ** (count - k) for k in range(failed + 1))


@pytest.mark.parametrize(
    ("expression", "symbol", "expected"),
    [
        ("a.downtime", "D", A * 8760),
        ("series(a, 2 * b, c).unavailability", "U", 1 - 0.999 * 0.98**2 * 0.8),
        ("parallel(a, 2 * b).unavailability", "U", A * B * B),
        ("parallel(9 * a).unavailability", "U", 1e-27),
        ("(2 of (3 * b)).unavailability", "U", 3 * B**2 - 2 * B**3),
        ("(2 of (a, b, c)).unavailability", "U", A * B + A * C + B * C - 2 * A * B * C),
        ("(38 of (40 * a)).unavailability", "U", 1 - at_most(2, 40, A)),
        ("lag(3 * b).unavailability", "U", B**3),
        ("parallel(series(duct, a), series(c, duct)).unavailability", "U", 1 - (1 - B) * (1 - A * C)),
        ("(2 of (series(duct, a), parallel(duct, c), a)).unavailability", "U", (1 - B) * A * A + B * (A + C - A * C)),
        ("parallel(series(duct, a), c).given(down: duct).unavailability", "U", C),
        ("parallel(2 * a, common_cause: 10 %).unavailability", "U", 1 - 999 / 999.1 * (1 - (0.9 / 999.9) ** 2)),
        ("zg(1, 1, b).unavailability", "U", (4 * B / (1 + 3 * B)) ** 2),
        ("series(a, b).mtbf", r"\mathrm{MTBF}", 1 / (1 / 999 + 0.002)),
        ("parallel(2 * a).mtbf", r"\mathrm{MTBF}", (1 - A * A) / (2 * A * A) / 8760),
        ("parallel(2 * c).mttr", r"\mathrm{MTTR}", 10),
        ("zg(1, 1, c).mttr", r"\mathrm{MTTR}", 20),
        ("series(a, b).failure_frequency", "f", 0.999 * 0.98 * (1 / 999 + 0.002) * 8760),
        ("parallel(2 * lamp).reliability(100 h)", "R", 1 - math.expm1(-0.1) ** 2),
        ("parallel(2 * b).unreliability(50 h, repair: false)", "Q", math.expm1(-0.1) ** 2),
        ("zg(1, 1, lamp).unreliability(50 h)", "Q", math.expm1(-0.1) ** 2),
        ("series(2 * b).reliability(50 h)", "R", math.exp(-0.2)),
        ("parallel(2 * b).unavailability_at(10 h)", "V", (B * math.expm1(-1)) ** 2),
        ("(2 of (3 * lamp)).mttf", r"\mathrm{MTTF}", 1000 * 5 / 6),
        ("series(2 * b).life(90 %)", "t_p", -math.log(0.9) / 0.004),
        ("series(2 * b).readiness(10 h)", "K", 0.98**2 * math.exp(-0.04)),
        ("series(valve, a).unavailability", "U", 1 + 0.999 * math.expm1(-0.0876) / 0.0876),
    ],
)
def test_the_printed_numbers_give_the_closed_form(expression, symbol, expected):
    assert printed(expression, symbol) == close(expected, 2e-4)


@pytest.mark.parametrize(
    ("properties", "indicator", "symbol", "expected"),
    [
        ("availability: 99.9999999999 %", "unavailability", "U", 1e-24),
        ("availability: 1e-9", "availability", "A", 2e-9),
        ("availability: 99 %, mttr: 3 h", "mttr", r"\mathrm{MTTR}", 1.5),
        ("unavailability: 0.01, mtbf: 990 h", "mttr", r"\mathrm{MTTR}", 5),
        ("lifetime: gamma(3, 99 h), repair_time: uniform(0.5 h, 1.5 h)", "mtbf", r"\mathrm{MTBF}", 0.9999 / 2e-4),
        ("lifetime: weibull(2, 100 h)", "unreliability(50 h)", "Q", math.expm1(-0.25) ** 2),
    ],
)
def test_each_law_starts_from_its_stated_data(properties, indicator, symbol, expected):
    assert printed(f"parallel(2 * k).{indicator}", symbol, f"component k {{ {properties} }}") == close(expected, 2e-4)


@pytest.mark.parametrize(
    ("expression", "said"),
    [
        ("parallel(2 * b, crews: 1).downtime", "free crew"),
        ("parallel(2 * b, spares: 1, resupply: 9 day).downtime", "stock of spare parts"),
        ("parallel(2 * b, coverage: 90 %).downtime", "not covered"),
        ("standby(2 * b).downtime", "a spare waits"),
        ("holdup(b, 1 h).downtime", "hold-up time"),
        ("parallel(2 * valve).downtime", "one calendar"),
        ("net.between(n0, n1).downtime", "routes through the network"),
        ("parallel(2 * b).reliability(9 h)", "order of events"),
    ],
)
def test_what_breaks_the_product_formulas_is_named_and_the_last_step_stays(expression, said):
    data = collected(network_spec(networkx.complete_graph(4), "b") + f'show "x": {expression}')
    part = listing.section(data, ENGLISH).blocks[-2]
    (step,) = (each for each in part.blocks if isinstance(each, Step))
    assert said in text_of(part) and "Method used: " in text_of(part) and "U_{" not in text_of(part)
    known = {}
    assert [redo(each, known) for each in step.lines] == [0, 2]


def test_a_part_with_no_formula_is_put_into_the_formula_around_it():
    queueing = 2 * (2 / 98) ** 2 / (1 + 2 * 2 / 98 + 2 * (2 / 98) ** 2)
    found = printed("series(a, parallel(2 * b, crews: 1)).unavailability", "U")
    assert found == close(1 - 0.999 * (1 - queueing), 1e-4)


def test_a_formula_that_disagrees_with_the_session_is_not_shown(monkeypatch):
    monkeypatch.setattr(combining, "parallel_down", combining.series_down)
    (working,) = collected('show "x": parallel(a, b).downtime').structures.subjects[0].workings
    assert (working.reason, working.blocks) == ("unconfirmed", ())
    assert float(working.figures[0].equation.result.shown) == close(A * B * 525600, 1e-5)


def test_unmet_clauses_come_first_and_equal_structures_are_worked_once():
    data = collected("""
        redundancy spare = parallel(a, c)
        service one = series(a, parallel(2 * b))
        service two = series(parallel(2 * b), a)
        service bad = series(c, parallel(2 * b))
        require "1": one.availability >= 99 %
        require "2": two.availability >= 99 %
        require "3": bad.availability >= 99 %
    """)
    section = listing.section(data, ENGLISH)
    titles = [text_of(each.title) for each in section.blocks if isinstance(each, Section)]
    assert titles == ["bad", "one and 1 more", "spare"]
    assert sum("2 in parallel" in text_of(each) for each in blocks_in(section)) == 2  # of `b`, and `spare`


def test_a_long_series_and_many_circuits_are_cut_and_say_so():
    data = collected("""
        component k(i) { unavailability: i * 1e-6 }
        let shelf(j) = series([k(i) for i in 1..100], j * a)
        require "{j}": shelf(j).availability >= 90 % for j in 1..50
    """)
    text = text_of(listing.section(data, ENGLISH))
    assert "it has 3 of 50 services" in text and "the other 81 members together" in text
    assert "k(100)" in text and "k(81)" not in text
    assert float(value_of(redone(data)["A"])) == close(0.999**48 * math.prod(1 - i * 1e-6 for i in range(101)), 1e-6)


@pytest.mark.parametrize(
    "name", ["regional_network", "control_system", "design/trunk_spares", "fault_trees/site_power"]
)
def test_the_examples_can_be_redone_with_a_decimal_comma_and_define_each_symbol(name):
    data, words = collected(ROOT / f"specs/{name}.garant"), Wording(Language("uk"))
    known, blocks = redone(data, words), list(blocks_in(listing.section(data, words)))
    defined = {term.text for each in blocks if isinstance(each, Definitions) for term, _ in each.entries}
    assert len(known) > 8 and {each.partition("_{")[0] for each in known} <= defined
    for line in (line for each in blocks if isinstance(each, Step) for line in each.lines):
        assert all(piece.count("{") == piece.count("}") for piece in line.split(r" \allowbreak "))


# Random structures over five parts, any of which may be used many times.
TIMES = [(999, 1), (49, 1), (80, 20), (49, 1), (3, 7)]
PARTS = "".join(f"part p{at} {{ mtbf: {up} h, mttr: {down} h }}\n" for at, (up, down) in enumerate(TIMES))


def votes(inner):
    return st.lists(inner, min_size=2, max_size=4).flatmap(lambda of: st.tuples(st.integers(1, len(of)), st.just(of)))


def written(structure):
    if isinstance(structure, int):
        return f"p{structure}"
    return f"({structure[0]} of ({', '.join(f'series({written(each)})' for each in structure[1])}))"


def is_up(structure, state):
    if isinstance(structure, int):
        return state[structure]
    return sum(is_up(each, state) for each in structure[1]) >= structure[0]


def enumerated(works, times):
    """The unavailability and the failure frequency."""
    down = frequency = Fraction()
    for state in itertools.product([True, False], repeat=len(times)):
        chance = math.prod(Fraction(each[not up], sum(each)) for each, up in zip(times, state, strict=True))
        if not works(state):
            down += chance
            continue
        for at in (at for at, up in enumerate(state) if up and not works((*state[:at], False, *state[at + 1 :]))):
            frequency += chance / times[at][0]
    return down, frequency


def check_against(data, down, frequency):
    known = redone(data)
    assert float(value_of(known["U"])) == close(float(down), 6e-3)
    (working,) = data.structures.subjects[0].workings
    assert [float(each.equation.result.exact) for each in working.figures] == close([down, down / frequency], 1e-8)
    return working.reason


@settings(max_examples=60)
@given(votes(st.recursive(st.integers(0, 4), votes, max_leaves=5)))
def test_random_structures_with_shared_parts_agree_with_enumeration(structure):
    data = collected(f'{PARTS}service s = {written(structure)}\nrequire "1": s.unavailability < 1 and s.mttr < 1 h')
    reason = check_against(data, *enumerated(lambda state: is_up(structure, state), TIMES))
    assert reason in (None, "shared")


@settings(max_examples=40)
@example(0, 2, {0, 1, 2, 3})
@given(st.integers(0, 10**6), st.integers(0, 2), st.sets(st.integers(0, 4), min_size=2))
def test_random_networks_agree_with_enumeration(seed, chords, terminals):
    graph = networkx.random_labeled_tree(5, seed=seed)
    graph.add_edges_from(list(networkx.non_edges(graph))[seed % 4 :][:chords])
    graph, names = networkx.Graph(sorted(graph.edges)), ", ".join(f"n{at}" for at in sorted(terminals))
    links = "\n".join(f"link n{one} -- n{other} : c" for one, other in graph.edges)
    spec = f"topology net {{\nnode n0, n1, n3, n4\nnode n2 : b\n{links}\n}}\nservice s = net.among({names})\n"

    def works(state):
        left = networkx.Graph(each for each, up in zip(graph.edges, state[1:], strict=True) if up)
        left.remove_nodes_from([] if state[0] else [2])
        return any(terminals <= each for each in networkx.connected_components(left))

    data = collected(spec + 'require "1": s.unavailability < 1 and s.mttr < 1 h')
    times = [(Fraction(500), Fraction(500, 49)), *[(80, 20)] * len(graph.edges)]
    reason = check_against(data, *enumerated(works, times))
    assert reason is None or (reason, chords) == ("network", 2)


def test_a_protected_circuit_names_the_ends_and_the_duct_that_its_routes_share():
    data = collected("""
        topology net {
          node X, Y, Z : a
          link X -- Y : series(c, duct)
          link X -- Z : series(c, duct)
          link Z -- Y : c
        }
        require "1": parallel(net.path(X, Y), net.path(X, Z, Y)).availability >= 99 %
    """)
    assert "put in series with it: net/X, duct, net/Y" in text_of(listing.section(data, ENGLISH))
    assert float(value_of(redone(data)["A"])) == close(0.999**2 * 0.98 * (1 - C * (1 - 0.8**2 * 0.999)), 1e-5)


def test_what_was_shared_in_one_structure_is_not_said_of_another():
    data = collected("""
        part p : a
        part q : c
        require "1": parallel(series(duct, p), series(duct, q)).availability >= 99 %
        require "2": series(a, parallel(p, q)).mtbf >= 1 h
    """)
    first, second = (text_of(each) for each in listing.section(data, ENGLISH).blocks if isinstance(each, Section))
    assert "put in series with it: duct" in first and "duct" not in second


@pytest.mark.parametrize("option", ["", ", common_cause: 10 %"])
@pytest.mark.parametrize(
    ("properties", "stated", "derived", "expected"),
    [
        ("availability: 99 %, mttr: 3 h", {"A", r"\mathrm{MTTR}"}, r"\lambda", 1 / 297),
        ("unavailability: 0.01, mtbf: 990 h", {"u", r"\mathrm{MTBF}"}, r"\mathrm{MTTR}", 10),
        ("availability: 99 %, failure_rate: 0.001 per h", {"A", r"\lambda"}, r"\mathrm{MTTR}", 1000 / 99),
    ],
)
def test_only_what_a_kind_states_stands_as_its_data(properties, stated, derived, expected, option):
    data = collected(f'component k {{ {properties} }}\nshow "x": parallel(2 * k{option}).unavailability_at(2 h)')
    redone(data)
    item = data.structures.subjects[0].workings[0].blocks[0]
    whole = {each.result.symbol.replace("Lambda", "lambda").replace("U", "u"): each for each in item.equations[::-1]}
    assert {name for name, each in whole.items() if each.term is None} - {r"\beta"} == stated
    assert float(whole[derived].result.shown) == close(expected, 1e-5)


def test_a_figure_with_no_repair_and_members_that_are_left_out_are_said_to_be():
    plain = text_of(listing.section(collected('show "x": parallel(2 * b).reliability(9 h)'), ENGLISH))
    spec = 'component k { availability: 100 % }\nshow "x": series(k, parallel(2 * b)).reliability(9 h, repair: false)'
    text = text_of(listing.section(collected(spec), ENGLISH))
    assert all(each in text and each not in plain for each in ("Reliability, with no repair", "is taken out first"))


def test_the_unavailability_of_carried_is_the_sum_of_its_two_reasons():
    data = collected("""
        channel line { mtbf: 600 h, mttr: 100 h, capacity: 10 Mbit/s }
        topology net {
          node X, Y
          link one = X -- Y : line
          link two = X -- Y : line
        }
        traffic load on net { demand X -> Y : 15 Mbit/s }
        require "1": load.carried().availability >= 99 %
    """)
    blocks = list(blocks_in(listing.section(data, ENGLISH)))
    step = next(each for each in blocks if isinstance(each, Step))
    known = {}
    assert [redo(each.replace("U_d", "X").replace("U_o", "Y"), known) for each in step.lines] == [0, 2, 2]
    assert [float(known[each]) for each in "XYA"] == close([1 / 49, 12 / 49, 36 / 49], 1e-5)
    assert {"U_d", "U_o"} <= {term.text for each in blocks if isinstance(each, Definitions) for term, _ in each.entries}


def test_of_many_kinds_of_links_the_worst_are_worked_and_the_nodes_too():
    links = "\n".join(f"link hub -- n{at} : span({at})" for at in range(1, 31))
    nodes = ", ".join(f"n{at}" for at in range(1, 31))
    data = collected(
        f"channel span(i) {{ unavailability: i * 0.01 }}\ntopology net {{\nnode hub, {nodes} : a\n{links}\n}}"
    )
    kinds = {block.kind for each in data.structures.equipment for block in each.blocks}
    assert kinds == {"a", *(f"span({at})" for at in range(8, 31))}
    assert "it has 24 of 31 kinds" in text_of(listing.section(data, ENGLISH))


def test_a_common_cause_in_a_structure_with_no_name_leaves_no_english():
    data = collected('show "x": parallel(2 * a, common_cause: 5 %).downtime')
    text = text_of(listing.section(data, Wording(Language("ru"))))
    assert "отказы по общей причине" in text and "common cause" not in text


def test_bounds_are_not_rounded_onto_a_limit_that_they_miss():
    down = bounded(0.00100004, 0.00100391, Method.STATE_SEARCH)
    up = probability(bounded(1 - down.high, 1 - down.low, Method.STATE_SEARCH), down)
    for limits, expected in (
        ([], ["0.998996", "0.999"]),
        ([exact_probability(0.999, 0.001)], ["0.99899609", "0.99899996"]),
    ):
        assert [str(each.normalize()) for each in ranges.bounds_of(up, ranges.digits_for(up, limits))] == expected


def test_the_bounds_of_a_downtime_above_half_a_year_are_in_its_unit():
    down = probability(bounded(0.75, 0.875, Method.STATE_SEARCH), bounded(0.125, 0.25, Method.STATE_SEARCH))
    assert ranges.bounds_of(down, 4, unit("h/year")) == (6570, 7665)
