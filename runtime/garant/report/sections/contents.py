"""The sections of a report, in the order in which they are read."""

from collections.abc import Callable, Collection, Iterable

from garant.report.data.report import ReportData
from garant.report.document import Document, Section
from garant.report.sections import (
    accuracy,
    alternatives,
    fault_trees,
    over_time,
    parts_lists,
    provenance,
    system,
    traffic,
)
from garant.report.sections.assumptions import listing as assumptions
from garant.report.sections.inputs import listing as inputs
from garant.report.sections.methods import protection, spectrum, stability, zg
from garant.report.sections.operations import cycles, downtimes
from garant.report.sections.planning import circuits, layers, loads
from garant.report.sections.structures import listing as structures
from garant.report.sections.uncertainty import spreads
from garant.report.sections.verdicts import conclusions, results, summary
from garant.report.sections.weaknesses import weak_points
from garant.report.sections.wording import Wording
from garant.report.tidying import tidied

# By the name that users know each by, which is also its anchor.
SECTIONS: dict[str, Callable[[ReportData, Wording], Section]] = {
    "verdicts": summary.section,
    "loads": loads.section,
    "circuits": circuits.section,
    "layers": layers.section,
    "system": system.section,
    "inputs": inputs.section,
    "parts": parts_lists.section,
    "fault-trees": fault_trees.section,
    "assumptions": assumptions.section,
    "methods": accuracy.section,
    "results": results.section,
    "structures": structures.section,
    "uncertainty": spreads.section,
    "zg": zg.section,
    "spectrum": spectrum.section,
    "stability": stability.section,
    "protection": protection.section,
    "test-cycle": cycles.section,
    "downtime": downtimes.section,
    "over-time": over_time.section,
    "alternatives": alternatives.section,
    "traffic": traffic.section,
    "weak-points": weak_points.section,
    "conclusions": conclusions.section,
    "provenance": provenance.section,
}


def document_of(data: ReportData, sections: Iterable[Section], replaced: Collection[str] = ()) -> Document:
    """Puts the laid-out sections under the report's title, and leaves out those that have nothing to say."""
    return Document(
        title=data.model.title,
        about=data.model.about,
        verdict=data.check.verdict,
        sections=tidied([each for each in sections if each.blocks], replaced),
        has_requirements=bool(data.check.requirements),
    )
