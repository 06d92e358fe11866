"""A report lists all its inputs, and a reader can work its figures out again from what it prints."""

import math
import re
from functools import cache
from itertools import combinations, product
from pathlib import Path

import networkx as nx
import pytest
from pytest import approx

from garant.core.run import Run
from garant.report.collect.report import collect_report
from garant.report.document import Definitions, Paragraph, Section, Span, Step, Table
from garant.report.languages.language import Language
from garant.report.sections.contents import SECTIONS
from garant.report.sections.inputs import demands, traffics
from garant.report.sections.wording import Wording
from garant_dsl.source import Source
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from printed_steps import check_line, value_of

NETWORK = """
let repair = 2 * 3 h
let spans = [100 km, 250 km]
let sites = ["A", "B"]
channel fibre(length, size) {
  failure_rate: 3000 FIT/km * length, mttr: repair, capacity: size, latency: length * 5 us/km
}
topology net {
  node A, B, C, D
  link A -- B : fibre(100 km, 10 Mbit/s)
  link B -- C : fibre(250 km, 8 Mbit/s)
  link east = C -- D : fibre(120 km, 10 Mbit/s)
  link D -- A : fibre(300 km, 6 Mbit/s), metric: 5
}
traffic gold on net { demand A -> C : 1 Mbit/s }
traffic peak on net {
  routing: igp, include: gold, packet: 1250 B, processing: 0.2 ms, max_mean_delay: 30 ms
  demand all : 0.5 Mbit/s
  demand D -> B : 2 Mbit/s
}
traffic best on net { include: peak, packet: 1250 B, max_mean_delay: 30 ms }
let works = peak.given(down: [east])
require "Delay": peak.delay <= 30 ms and peak.level >= 1 and best.delay <= 30 ms and best.throughput >= 1 Mbit/s
require "Bounds": best.delay_bound <= 30 ms and best.level_bound >= 1 and gold.throughput_bound >= gold.throughput
require "Works": works.max_utilisation <= 90 % and peak.given(down: [B]).lost <= 90 %
require "Whole": net.connected.availability >= 99.9 % and peak.relative_stability >= 99 %
show "Links": net.connected.sensitivity(fibre(100 km, 10 Mbit/s))
"""
TASKS = """
task lookup {
  rate: 2 per min, instructions: 1234567.5, source: "Bench test 7"
  instruction add { share: 70 %, failure_probability: 2e-12, time: 2 ns }
  instruction load { share: 30 %, failure_probability: 8e-12, time: 10 ns }
}
task reply { rate: 120 per h, size: 4 kB, bit_error_rate: 1e-13 }
protection guarded of lookup {
  level monitor { failure_probability: 3e-7, recovery: exponential(500 ms), deadline: 2 s }
  level watchdog { failure_probability: 8e-8, delta: 6 }
  level operator { failure_probability: 1e-9, adaptation: 90 % }
}
protection timed of reply {
  level a { failure_probability: 1e-9, recovery: gamma(2.5, 1 s), deadline: 4 s }
  level b { failure_probability: 1e-9, recovery: weibull(1.5, 1 s), deadline: 3 s }
  level c { failure_probability: 1e-9, recovery: lognormal(1 s, 0.7), deadline: 3 s }
  level d { failure_probability: 1e-9, recovery: uniform(1 s, 5 s), deadline: 4 s }
  level e { failure_probability: 1e-9, recovery: 1 s, deadline: weibull(2, 4 s) }
  level f { failure_probability: 1e-9, recovery: gamma(3, 1 s), deadline: exponential(9 s) }
  level g { failure_probability: 1e-9, recovery: uniform(1 s, 2 s), deadline: gamma(2, 9 s) }
  level h { failure_probability: 1e-9, recovery: 1 s, deadline: 2 s }
}
require "Month": guarded.reliability(30 day) >= 90 % and reply.unreliability(1 h) <= 1 %
"""
SPECTRUM = """
channel line { mtbf: 100 h, mttr: 20 h }
require "Vote": (12 of (14 * line)).spectrum.mtbf >= 1 h
"""


@cache
def collected(spec):
    return collect_report(Run(Source("a.garant", spec), {}, Resources(Budget(3600))), Path("a.html"))


def blocks_of(spec, *names, language="en"):
    """The blocks of these sections, or of the one subsection that a second name gives by its anchor."""

    def flattened(block):
        return (
            [block, *(x for each in block.blocks for x in flattened(each))] if isinstance(block, Section) else [block]
        )

    blocks = flattened(SECTIONS[names[0]](collected(spec), Wording(Language(language))))
    return flattened(next(x for x in blocks if isinstance(x, Section) and x.anchor == names[-1]))


def plain(inline):
    if isinstance(inline, Span):
        return "\n" if inline.role == "break" else inline.text
    return inline.replace("\u00a0", " ") if isinstance(inline, str) else "".join(map(plain, inline))


def tables(blocks):
    return [each for each in blocks if isinstance(each, Table)]


def rows_of(table):
    return {plain(name): [plain(cell) for cell in cells] for name, *cells in table.rows}


def number(text):
    """The first number in a cell."""
    text = re.sub(r" × 10(\S+)", lambda x: "e" + x[1].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")), text)
    return float(re.search(r"\d[\d.]*(e-?\d+)?", text.replace("\u202f", ""))[0])


def seconds(text):
    return number(text) * {"ms": 1e-3, "µs": 1e-6, "us": 1e-6}[text.split()[-1]]


def computed(spec, expression):
    run = Run(Source("a.garant", spec), {}, Resources(Budget(3600)))
    return run.compute(run.compile([expression])[0]).outcome.value


def result_of_step(blocks, title, line=0):
    step = next(each for each in blocks if isinstance(each, Step) and plain(each.title).startswith(title))
    return float(value_of(step.lines[line].split(r"\allowbreak =")[-1]))


def test_the_delay_can_be_redone_from_the_input_tables_alone():
    settings, matrix, links = map(rows_of, tables(blocks_of(NETWORK, "inputs", "traffic-data-1")))
    assert settings["Topology"] == ["net"] and settings["Classes whose demands are counted in"] == ["gold"]
    assert settings["Routing"][0].startswith("IGP") and settings[r"Limit on the mean delay, T_{\max}"] == ["30 ms"]
    assert matrix["A"] == ["—", "0.5", "1.5", "0.5"]
    per_megabit = 1e6 / (8 * number(settings["Mean size of a packet"][0]))
    processing, graph = seconds(settings["Processing time on each hop"][0]), nx.DiGraph()
    for name, (capacity, latency, metric) in links.items():
        a, b = re.findall("[A-D]", name)
        figures = {"C": number(capacity) * per_megabit, "tau": seconds(latency) + processing}
        graph.add_edges_from([(a, b), (b, a)], **figures, metric=number(metric), f=0)
    total = 0
    for source, cells in matrix.items():
        for target, cell in zip(matrix, cells, strict=True):
            if source != target:
                total += number(cell) * per_megabit
                for arc in nx.utils.pairwise(nx.shortest_path(graph, source, target, "metric")):
                    graph.edges[arc]["f"] += number(cell) * per_megabit
    delay = sum(x["f"] * (1 / (x["C"] - x["f"]) + x["tau"]) for x in graph.edges.values()) / total
    assert delay == approx(3600 * computed(NETWORK, "peak.delay"), rel=1e-9)


def test_an_availability_can_be_redone_from_the_evaluated_kinds():
    _, evaluated, values = map(rows_of, tables(blocks_of(NETWORK, "inputs"))[:3])
    assert values["repair"] == ["2 * 3 h", "6 h"]
    assert values["spans"][1] == "[100 km, 250 km]" and values["sites"][1] == "a list of 2"
    assert evaluated["fibre(250 km, 8 Mbit/s)"] == ["1333.333", "6", "0.004479841"]
    down = [number(mttr) / (number(mtbf) + number(mttr)) for mtbf, mttr, _ in evaluated.values()]
    states = (state for state in product([0, 1], repeat=4) if sum(state) > 1)  # a ring survives one cut
    cut = sum(math.prod(q if failed else 1 - q for q, failed in zip(down, x, strict=True)) for x in states)
    assert cut == approx(computed(NETWORK, "net.connected.unavailability"), rel=1e-6)


def test_a_protection_can_be_redone_from_the_input_tables_alone():
    task, mix = map(rows_of, tables(blocks_of(TASKS, "inputs", "task-data-0")))
    [levels] = map(rows_of, tables(blocks_of(TASKS, "inputs", "task-data-2")))
    assert task["Source"] == ["Bench test 7"]
    assert [row[:2] for row in levels.values()] == [
        ["monitor", "lookup"],
        ["watchdog", "monitor"],
        ["operator", "watchdog"],
    ]
    assert levels["1"][3] == "Recovery: exponential, with mean 500 ms.\nDeadline: exactly 2 s."
    q = sum(number(share) * number(failure) for share, failure, _ in mix.values())
    g = [-math.expm1(math.ceil(number(task["Instructions in one request, I"][0])) * math.log1p(-q))]
    g += [number(row[2]) for row in levels.values()]
    missed = math.exp(-2 / 0.5), math.exp(-number(levels["2"][3]) * g[2] / (g[2] + g[1])), 1 - number(levels["3"][3])
    failure = 1 - (1 - g[3]) * math.prod(1 - own * share for own, share in zip(g, missed, strict=False))
    rate = number(task[r"Rate of requests, \eta"][0])
    assert 1 / (rate * failure) == approx(computed(TASKS, "guarded.mttf"), rel=1e-7)


@pytest.mark.parametrize(
    ("spec", "section", "least"),
    [(NETWORK, "traffic", 28), (NETWORK, "stability", 6), (TASKS, "protection", 45), (SPECTRUM, "spectrum", 7)],
    ids=["traffic", "stability", "protection", "spectrum"],
)
def test_the_numbers_of_each_step_give_its_result(spec, section, least):
    lines = [line for each in blocks_of(spec, section) if isinstance(each, Step) for line in each.lines]
    assert sum(map(check_line, lines)) >= least


def test_a_wrong_step_would_be_noticed():
    with pytest.raises(AssertionError):
        check_line(r"T \allowbreak = \frac{3}{1000} \allowbreak = 0.003\ \text{s} \allowbreak = 3.001\ \text{ms}")


@pytest.mark.parametrize(
    ("anchor", "title", "line", "expression", "factor"),
    [
        ("0-steps-0", "Throughput", 0, "gold.throughput", 1 / 3600),
        ("0-steps-0", "The analytic bound on the throughput", 0, "gold.throughput_bound", 1 / 3600),
        ("1-steps-0", "Mean of the fewest hops", 0, "peak.mean_hops", 1),
        ("1-steps-0", "Mean delay", 0, "peak.delay", 3600),
        ("1-steps-0", "The level", 0, "peak.level", 1),
        ("1-steps-0", "The level", 1, "30 ms", 3600),
        ("1-steps-1", "The highest utilisation", 0, "works.max_utilisation", 1),
        ("1-steps-2", "The share of the demand", 0, "peak.given(down: [B]).lost", 1),
        ("2-steps-0", "Mean delay", 0, "best.delay", 3600),
        ("2-steps-0", "The level", 0, "best.level", 1),
        ("2-steps-0", "The level", 1, "30 ms", 3600),
        ("2-steps-0", "The analytic bound on the mean delay", 0, "best.delay_bound", 3600),
        ("2-steps-0", "The analytic bound on the level", 1, "30 ms", 3600),
    ],
)
def test_a_traffic_step_ends_in_its_indicator(anchor, title, line, expression, factor):
    printed = result_of_step(blocks_of(NETWORK, "traffic", f"traffic-{anchor}"), title, line)
    assert printed == approx(factor * computed(NETWORK, expression), rel=1e-5)


def test_the_table_of_flows_gives_the_delay_close_to_saturation():
    spec = """
    channel line { capacity: 1e7 packet/s }
    topology net {
      node A, B, C
      link A -- B -- C : line
    }
    traffic usual on net { max_mean_delay: 1 s, demand A -> C : 3e6 packet/s, demand B -> C : 7e5 packet/s }
    require "Room": usual.level >= 2
    """
    at_level = tables(blocks_of(spec, "traffic", "traffic-0-steps-0"))[1]
    for capacity, forth, back, packets in (map(number, row) for row in rows_of(at_level).values()):
        assert forth / (capacity - forth) + back / (capacity - back) == approx(packets, rel=1e-5)


def test_hops_do_not_pass_through_an_endpoint_and_need_no_capacities():
    spec = """
    topology net {
      node A, B, C, D
      endpoint E
      link A -- B -- C -- D -- E -- A
    }
    traffic usual on net { demand A -> D : 3 packet/s, demand E -> B : 1 packet/s }
    require "Hops": usual.mean_hops <= 3
    """
    assert result_of_step(blocks_of(spec, "traffic"), "Mean of the fewest hops") == (3 * 3 + 2 * 1) / 4


@pytest.mark.parametrize(
    ("spec", "section"),
    [(NETWORK, "traffic"), (NETWORK, "stability"), (TASKS, "protection"), (SPECTRUM, "spectrum")],
    ids=["traffic", "stability", "protection", "spectrum"],
)
def test_every_symbol_in_a_step_is_defined_in_its_section(spec, section):
    def symbols(tex):
        tex = re.sub(r"\\ \\text\{[^{}]*\}|_\{[^{}]*\}|_\w|\\text\{BER\}", " ", tex)
        greek = re.findall(r"\\(beta|gamma|delta|eta|lambda|nu|xi|rho|tau|Phi|Delta)\b", tex)
        return {*greek, *re.findall("[A-Za-z]", re.sub(r"\\[A-Za-z]+", " ", tex))}

    blocks = [*blocks_of(spec, "inputs"), *blocks_of(spec, section)]
    used = {x for each in blocks if isinstance(each, Step) for line in each.lines for x in symbols(line)}
    terms = [term for each in blocks if isinstance(each, Definitions) for term, _ in each.entries]
    spans = [x for term in terms for x in (term if isinstance(term, list) else [term]) if isinstance(x, Span)]
    defined = {x for span in spans if span.role == "math" for x in symbols(span.text)}
    assert used - defined <= {"i", "k", "d"}  # indices, and the d of an integral


STAR = """
channel line(size) { capacity: size * 1 Gbit/s }
topology net {
  node "n{i}" for i in 0..7
  link n0 -- "n{i}" : line(i) for i in 1..7
}
traffic usual on net {
  demand all : 1 Mbit/s
  demand n0 <-> "n{i}" : i * 1 Mbit/s for i in 1..7
}
show "Total": usual.total
"""


def test_equal_demands_are_said_once():
    blocks = blocks_of(STAR, "inputs", "traffic-data-0")
    assert rows_of(tables(blocks)[1]) == {"n0": ["n2 2; n3 3; n4 4; n5 5; n6 6; n7 7"]}
    assert "in each direction" in tables(blocks)[1].caption
    texts = [plain(each.content) for each in blocks if isinstance(each, Paragraph)]
    assert texts == ["Each other ordered pair of nodes has 1 Mbit/s. Such pairs: 44."]


def test_cut_lists_keep_the_largest_demands_and_the_thinnest_links(monkeypatch):
    monkeypatch.setattr(demands, "_MOST_DEMANDS", 2)
    monkeypatch.setattr(traffics, "_MOST_LINKS", 3)
    _, listed, links = tables(blocks_of(STAR, "inputs", "traffic-data-0"))
    assert rows_of(listed) == {"n0": ["n6 6; n7 7"]}
    assert "2 of 6" in listed.note and "28 Mbit/s" in plain(listed.note)
    assert list(rows_of(links)) == ["n0 -- n1", "n0 -- n2", "n0 -- n3"] and "3 of 7" in links.note
    busiest = tables(blocks_of(STAR, "traffic"))[1]
    assert "6 of 7" in busiest.note


def test_a_kind_with_many_calls_has_a_range():
    spec = """
    channel fibre(length) { failure_rate: 1e-6 per h * length, repair_time: lognormal(2 h, 0.5) }
    component cell { lifetime: weibull(2, 1000 h) }
    show "All": series([fibre(i) for i in 1..50], cell).reliability(1 h)
    """
    blocks = blocks_of(spec, "inputs")
    mttr = f"{2 * math.exp(0.5**2 / 2):.7g}"
    rows = rows_of(tables(blocks)[1])
    assert rows["fibre(length)\nVariants: 50."][:2] == ["20\u202f000 … 1\u202f000\u202f000", mttr]
    assert rows["cell"] == [f"{1000 * math.gamma(1.5):.7g}", "—", "not repaired"]
    terms = [plain(term) for each in blocks if isinstance(each, Definitions) for term, _ in each.entries]
    assert {"lognormal(median, sigma)", "weibull(shape, scale)", "repair_time"} <= set(terms)


def test_a_long_list_of_pairs_keeps_the_worst_and_says_so():
    spec = """
    channel line { availability: 0.99 }
    topology net {
      node "n{i}" for i in 0..16
      link "n{i}" -- "n{i + 1}" : line for i in 0..15
    }
    require "Pairs": net.worst_pair.availability >= 50 %
    """
    [pairs] = tables(blocks_of(spec, "stability"))
    worst = sorted((0.99 ** (b - a) for a, b in combinations(range(17), 2)))[:20]
    assert [number(plain(row[2])) / 100 for row in pairs.rows] == approx(worst, rel=1e-6)
    assert "20 of 136" in pairs.note


def test_tasks_have_their_assumptions():
    [bullets] = blocks_of(TASKS, "assumptions")[1:]
    assert sum("Poisson" in plain(each) or "first order" in plain(each) for each in bullets.entries) == 2


def test_no_table_is_too_wide_for_a_phone():
    for spec, section in [(NETWORK, "traffic"), (TASKS, "protection"), (SPECTRUM, "spectrum"), (TASKS, "inputs")]:
        assert max(len(each.header) for each in tables(blocks_of(spec, section))) <= 6


def test_the_rows_of_a_file_are_counted_in_the_values_and_an_unknown_is_at_its_mean(tmp_path):
    (tmp_path / "log.csv").write_text("hours\n" + "".join(f"{each}\n" for each in range(1, 31)))
    spec = f"""
    let log = rows("{(tmp_path / "log.csv").as_posix()}")
    let repair = mean([each.hours * 1 h for each in log])
    let life = uncertain(500 h, error_factor: 2)
    component unit {{ mtbf: life, mttr: repair }}
    show "Up": unit.availability
    """
    values = {name: row[1] for name, row in rows_of(tables(blocks_of(spec, "inputs"))[2]).items()}
    assert values == {"log": "a list of 30", "repair": "15.5 h", "life": "500 h\nat the means of the unknowns"}


LOG = 'let log = rows("log.csv")\nlet long = [each for each in log if each.hours > 2]\n'
LOG += "component unit { mtbf: 900 h, mttr: mean([each.hours * 1 h for each in long]) }\n"
LOG += 'require "One": unit.availability >= 99 %\nrequire "Two": unit.mtbf >= 1 h'


def test_a_short_file_is_listed_once_with_all_its_digits_but_never_in_an_excerpt(cli, write):
    write("log.csv", "ticket,hours,a,b,c,d,e\n10001,1.23456789,1,2,3,4,Rodents\n10002,3,5,6,7,8,\n")
    cli("report", write("a.garant", LOG), "-o", "all.md")
    cli("report", "a.garant", "-o", "one.md", "--only", "One")
    whole, excerpt = (Path(each).read_text(encoding="utf-8") for each in ("all.md", "one.md"))
    assert "| 10001 | 1.23456789 | 1 | 2 | 3 | 4 |" in whole and "| 10001 | Rodents |\n| 10002 | — |" in whole
    assert "The rows of `long`" not in whole and "Rodents" not in excerpt and "The rows of" not in excerpt


def test_no_term_is_defined_in_two_wordings():
    spec = NETWORK + SPECTRUM + 'show "Worst": peak.worst_utilisation(1)\nshow "Down": parallel(2 * line).mtbf'
    blocks = [each for name in SECTIONS for each in blocks_of(spec, name)]
    entries = {tuple(map(plain, one)) for each in blocks if isinstance(each, Definitions) for one in each.entries}
    terms = [term for term, _ in entries]
    terms += [plain(each[0]).rstrip(".") for each in blocks_of(spec, "methods")[1].entries]
    assert {"Failure sweep", "U", r"\lambda"} <= set(terms)
    # The published methods use some letters for different things, and each section says for what.
    assert {each for each in terms if terms.count(each) > 1} == {"f", "M"}


def test_a_level_of_nought_has_its_reason():
    spec = NETWORK.replace("max_mean_delay: 30 ms", "max_mean_delay: 0.1 ms").partition("require")[0]
    texts = [plain(each.content) for each in blocks_of(spec, "traffic") if isinstance(each, Paragraph)]
    assert sum("above its limit under any load" in each for each in texts) == 2
