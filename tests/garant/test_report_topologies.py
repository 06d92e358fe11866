"""A topology's section: the lists from which it can be rebuilt, and what its map marks."""

import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from garant.core.run import Run
from garant.figures.svg import ALERT
from garant.report.collect.report import collect_report
from garant.report.document import Paragraph, Picture, Section, Span, Table
from garant.report.languages.language import Language
from garant.report.sections import system
from garant.report.sections.topologies import elements
from garant.report.sections.wording import Wording
from garant_dsl.source import Source
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources

WORDS = Wording(Language("en"))
KINDS = """
channel line { mtbf: 1000 h, mttr: 1 h }
channel sturdy { mtbf: 1e7 h, mttr: 1 h }
component router { mtbf: 2000 h, mttr: 2 h }
"""


def collected(spec):
    return collect_report(Run(Source("a.garant", KINDS + spec), {}, Resources(Budget(3600))), Path("r.md"))


def topologies(spec):
    return [each for each in system.section(collected(spec), WORDS).blocks if isinstance(each, Section)]


def plain(content):
    if isinstance(content, str | Span):
        return re.sub(r"\s", " ", getattr(content, "text", content))
    return "".join(map(plain, content))


def of_sort(section, sort):
    return [each for each in section.blocks if isinstance(each, sort)]


def rows(section, heading):
    [table] = [each for each in of_sort(section, Table) if each.header[0] == heading]
    return [list(map(plain, row)) for row in table.rows]


def marked(section, colour=ALERT):
    """The names of the nodes and links that have a colour."""
    groups = ElementTree.fromstring(of_sort(section, Picture)[0].svg).iterfind("{*}g")
    own = (each for each in groups if colour in (each.get("fill"), each.get("stroke")))
    return {re.split(r" \(|:", title.text)[0] for each in own for title in each.iterfind(".//{*}title")}


def caption(section):
    return plain(of_sort(section, Picture)[0].caption)


def ring(count, kind, more=""):
    return f"""topology net {{
      node "n{{i}}" {more} for i in 1..{count}
      link "s{{i}}" = "n{{i}}" -- "n{{if i < {count} then i + 1 else 1}}" : {kind} for i in 1..{count}
    }}
    """


def test_equal_routers_are_all_marked():
    [net] = topologies(ring(50, "sturdy", ": router") + 'require "Whole": net.among(net.nodes).availability >= 99.9 %')
    assert marked(net) == {f"n{at}" for at in range(1, 51)}
    assert "marked for these clauses, which are not met: “Whole”." in caption(net)


def test_a_cause_whose_places_are_not_all_known_is_not_marked_in_part():
    data = collected(ring(6, "sturdy", ": router") + 'require "Whole": net.among(net.nodes).availability >= 99.9 %')
    [clause] = data.check.requirements
    cut = clause.explanation._replace(groups=tuple(each._replace(is_whole=False) for each in clause.explanation.groups))
    object.__setattr__(clause, "explanation", cut)
    [net] = of_sort(system.section(data._replace(weak_points=()), WORDS), Section)
    assert not marked(net) and "A cause of “Whole” is not marked" in caption(net)


STAR = """
topology net {
  node Hub, A, "A/x", C, D
  link Hub -- A : line
  link "A/line" = Hub -- "A/x" : sturdy
  link Hub -- C : sturdy
  link Hub -- D : series(9 * line)
}
"""


def test_the_marks_of_an_unmet_clause_differ_from_those_of_a_met_one_that_weighs_more():
    [net] = topologies(
        STAR
        + 'require "Near": net.between(A, C).availability >= 99.99 %\n'
        + 'require "Far": net.between(Hub, D).availability >= 90 %'
    )
    assert marked(net) == {"Hub -- A"} and marked(net, "#d97700") == {"Hub -- D"}
    assert "not met: “Near”. The other weak points are those of net.between(Hub, D)." in caption(net)


def test_an_element_is_marked_by_its_items_and_not_by_the_start_of_a_path():
    [net] = topologies("""
        part bridge { mtbf: 100 h, mttr: 1 h }
        topology net {
          node A, B, C
          node "A/x" : router
          link A -- B : sturdy
          link B -- "A/x" : sturdy
          link B -- C : series(sturdy, bridge)
        }
        require "1": net.between(B, "A/x").availability >= 99.999 %
        require "2": net.between(B, C).availability >= 99.999 %
        """)
    assert marked(net) == {"A/x", "B -- C"}


def test_a_variant_and_its_parent_have_only_the_marks_of_their_own_clauses():
    net, better = topologies(
        STAR
        + "topology better extends net { link A -- C : sturdy }\n"
        + 'require "Now": net.between(A, C).availability >= 99.99 %\n'
        + 'require "Then": better.between(C, D).availability >= 99.99 %'
    )
    assert marked(net) == {"Hub -- A"} and marked(better) == {"Hub -- D"}


RISKS = """
topology net {
  node A, B, C : router
  endpoint E
  link L2 = A -- B : line, metric: 2.5
  link L10 = B -- C : sturdy
  link L1 = C -- A : line
  link E -- A : line
  risk duct : line { L10, L2, B }
}
topology less extends net {
  remove L1, duct
  link L3 = E -- C : sturdy
}
"""


def test_the_lists_give_each_links_ends_kind_and_metric_and_all_that_a_risk_covers():
    net, less = topologies(RISKS)
    assert [row[:3] for row in rows(net, "Links")] == [
        ["E -- A, L1 (C – A)", "line", "1"],
        ["L2 (A – B)", "line", "2.5"],
        ["L10 (B – C)", "sturdy", "1"],
    ]
    assert rows(net, "Shared risk")[0][:3] == ["R1 duct", "line", "B, L2 (A – B), L10 (B – C)"]
    assert len({row[-1].split()[-1] for row in rows(net, "Links")}) == 1  # one unit for 1000 h and for 1141 years
    assert [row[:2] for row in rows(less, "Links added or changed")] == [["L3 (E – C)", "sturdy"]]
    assert "Removed: L1 (C – A), duct." in [plain(each.content) for each in of_sort(less, Paragraph)]


def test_the_legend_explains_all_that_is_drawn_and_nothing_else():
    net, less = topologies(RISKS + 'require "Up": net.between(E, C).availability >= 99.9999 %')

    def legend(section):
        return {each.text for each in ElementTree.fromstring(of_sort(section, Picture)[0].svg).iterfind("{*}text")}

    risks = {"(R1)", "shared risk that covers the node", "shared risk that covers the link"}
    always = {"node", "endpoint", "link", "name of a link"}
    assert legend(net) >= always | risks | {"link under a shared risk", "weak point for a clause that is not met"}
    assert {each for each in legend(less) if not re.fullmatch(r"L\d+", each)} == always


@pytest.fixture(scope="module")
def large():
    return collected(ring(220, "line").replace("\n    }", '\n risk flood : line { "s{i}" for i in 1..90 }\n }'))


def test_a_large_network_is_listed_whole_and_in_order_with_the_squares_of_its_map(large):
    [net] = of_sort(system.section(large, WORDS), Section)
    [picture] = of_sort(net, Picture)
    squares = dict(re.findall(r"<title>(n\d+) \((\w+)\)", picture.svg))
    nodes, links = (", ".join(row[0] for row in rows(net, each)).split(", ") for each in ("Nodes", "Links"))
    assert nodes == [f"n{at} {squares[f'n{at}']}" for at in range(1, 221)]
    assert [each.rpartition(" ")[0] for each in links] == [f"s{at} (n{at} – n{at % 220 + 1})" for at in range(1, 221)]
    assert rows(net, "Shared risk")[0][2].count("(") == 90
    assert all(f">n{at}</text>" in picture.large and re.search(f">s{at}[ <]", picture.large) for at in range(1, 221))
    unnamed = 220 - len(re.findall(r">n\d+</text>", picture.svg))
    assert f"for a name here: {unnamed} of 220. The topology's list of nodes gives the square" in caption(net)


def test_weak_points_that_lie_together_on_a_large_map_get_a_map_of_their_own():
    [net] = topologies(ring(150, "line") + 'require "Path": net.path(n5, n6, n7).availability >= 99.99 %')
    whole, part = of_sort(net, Picture)
    assert marked(net) == {"s5", "s6"} and part.svg.count("<circle") < 50 < whole.svg.count("<circle")
    assert all(f">{name}</text>" in part.svg for name in ("n5", "n6", "n7", "s5", "s6"))


def test_a_list_that_is_cut_says_so(large, monkeypatch):
    monkeypatch.setattr(elements, "_MOST_LISTED", 30)
    tables = [each for each in elements.element_blocks(WORDS, large.topologies[0]) if isinstance(each, Table)]
    assert ["the first 30 of 220" in plain(each.note) for each in tables] == [True, True]


def test_many_copies_of_one_declaration_leave_room_for_the_diagrams_of_others():
    spec = "part site(n) : parallel(2 * router)\nservice all = series([site(n) for n in 1..20])\n"
    spec += "".join(f"service s{at} = series(line, {at + 1} * router)\n" for at in range(17))
    section = system.section(collected(spec), WORDS)
    captions = [plain(each.caption) for each in of_sort(section, Picture)]
    assert "Block diagram of s0." in captions and sum("site" in each for each in captions) == 1
    assert plain(of_sort(section, Paragraph)[-1].content).endswith("have no diagram here: 3.")
