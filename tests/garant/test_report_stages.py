"""A report collects its data once. Its sections are then laid out from those data alone."""

import pickle
import pickletools
import random
from pathlib import Path
from typing import get_args

import pytest

from garant.core.run import Run
from garant.report.collect.report import collect_report
from garant.report.document import Definitions, Paragraph, Picture, Section, Step, Table
from garant.report.languages.language import Language
from garant.report.render.markdown import markdown_inline
from garant.report.render.page import render
from garant.report.render.template_files import TemplateFiles
from garant.report.sections import accuracy
from garant.report.sections.contents import SECTIONS, document_of
from garant.report.sections.methods import spectrum, zg
from garant.report.sections.verdicts import conclusions
from garant.report.sections.weaknesses import weak_points
from garant.report.sections.wording import Wording
from garant.report.writing import write_report
from garant_compiler.ir import laws
from garant_dsl.source import Source
from garant_runtime.numbers.methods import Method
from garant_runtime.numbers.refusals import too_large
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources
from garant_runtime.session import Session
from support import ROOT

# It has something for every section.
SPEC = """
channel line { mtbf: 999 h, mttr: 1 h, capacity: 100 packet/s }
let life = uncertain(500 h, error_factor: 2)
redundancy shelf = series([r.quantity * line for r in rows("SPECS/confidence/parts.csv")])
component router { mtbf: life, mttr: 2 h }
redundancy trunk = zg(2, 1, line)
topology net {
  node A, B, C
  node D : router
  link A -- B -- C -- A : line
  link C -- D : line
}
topology ring extends net { link A -- D : line }
topology upper {
  node A, C
  link A -- C : net.disjoint(A, C)
}
traffic routed on upper { routing: igp, demand A -> C : 10 packet/s }
traffic usual on net { demand A -> D : 10 packet/s }
service far = net.between(A, D)
task reply { rate: 120 per h, size: 4 kB, bit_error_rate: 1e-13 }
require "Far": far.availability >= 99.999 %
component valve { mtbf: 9000 h, test_every: 1 year }
show "PFD": valve.unavailability
show "Breach": line.breach(99 %, over: 1 day)
show "Mission": far.reliability(10 h)
show "Stability": usual.stability
show "Spectrum": parallel(3 * line).spectrum.z
show "Carried": usual.carried(drop: 20 %).availability
service power = fault_tree("SPECS/fault_trees/site_power.xml", "SPECS/fault_trees/site_data.xml", mission: 1 year)
show "Power": power.unavailability
""".replace("SPECS", (ROOT / "specs").as_posix())


def run_of(spec):
    return Run(Source("a.garant", spec), {}, Resources(Budget(3600)))


def collected(spec=SPEC):
    return collect_report(run_of(spec), Path("r.html"))


@pytest.fixture(scope="module")
def pickled():
    return pickle.dumps(collected())


def test_the_data_hold_no_session_and_no_solver(pickled):
    names = {argument for _, argument, _ in pickletools.genops(pickled) if isinstance(argument, str)}
    modules = {name.split(".")[1] for name in names if name.startswith("garant_runtime.")}
    assert modules == {"numbers", "clauses"}  # the second is the home of `Cause`
    assert "garant.core.run" not in names


@pytest.mark.parametrize("lang", ["en", "uk"])
def test_one_collection_gives_the_report_in_any_order_and_language(pickled, lang, tmp_path, monkeypatch):
    write_report(run_of(SPEC), path := tmp_path / "r.html", lang)
    monkeypatch.delattr(Session, "evaluate")
    data, language = pickle.loads(pickled), Language(lang)
    for order in (list(SECTIONS)[::-1], random.Random(1).sample(list(SECTIONS), len(SECTIONS))):
        for name in order:
            SECTIONS[name](data, Wording(Language("ru")))  # it must leave no trace
        sections = {name: SECTIONS[name](data, Wording(language)) for name in order}
        document = document_of(data, map(sections.get, SECTIONS))
        assert [each.anchor for each in document.sections] == list(SECTIONS)
        assert render(document, language, TemplateFiles(None), "html", "")[0] == path.read_text(encoding="utf-8")


def refusing(monkeypatch, indicator):
    evaluate = Session.evaluate

    def evaluate_or_refuse(session, query, *rest):
        if getattr(query, "indicator", "") == indicator:
            raise too_large()
        return evaluate(session, query, *rest)

    monkeypatch.setattr(Session, "evaluate", evaluate_or_refuse)


@pytest.mark.parametrize(
    ("indicator", "section", "kept"),
    [
        ("zg.channel_unavailability", zg.section, []),
        ("zg.states", zg.section, [Step]),
        ("zg.gain", zg.section, [Step] * 7),
        ("spectrum.failed", spectrum.section, [Paragraph, Picture]),
        ("spectrum.states", spectrum.section, [Paragraph, Picture, Table, Step]),
        ("system.single_points", weak_points.section, [Table]),
    ],
)
def test_a_refusal_halfway_keeps_the_earlier_steps_and_ends_with_a_note(monkeypatch, indicator, section, kept):
    refusing(monkeypatch, indicator)
    parts = section(collected(), Wording(Language("en"))).blocks
    *steps, note = next(each for each in parts if isinstance(each, Section)).blocks
    assert [type(each) for each in steps if not isinstance(each, Definitions)] == kept
    assert markdown_inline(note.content).startswith("Not computed: the network is too wide")


def test_the_conclusions_use_the_causes_that_were_found_before_a_refusal(monkeypatch):
    refusing(monkeypatch, "system.single_points")
    text = markdown_inline(conclusions.section(collected(), Wording(Language("en"))).blocks[0].entries)
    assert "For `far`, `net/D/router` accounts for" in text and "One failure is enough" not in text


def test_every_method_has_its_own_explanation(pickled):
    data = pickle.loads(pickled)._replace(methods=frozenset(Method))
    entries = accuracy.section(data, Wording(Language("en"))).blocks[0].entries
    assert len({text for _, _, text in entries}) == len(Method)


def test_the_assumptions_know_of_every_failure_law():
    """Mypy checks that their match covers `Law`, so it is enough that `Law` lists every law."""

    def concrete(law):
        own = set() if law.__abstractmethods__ else {law}
        return own.union(*map(concrete, law.__subclasses__()))

    assert {law for law in concrete(laws.FailureLaw) if law.__module__.startswith("garant_")} == set(get_args(laws.Law))
