"""The whole of a report's data."""

from typing import NamedTuple

from garant.core.results import Check
from garant.report.data.answers import Partial
from garant.report.data.fault_trees import TreeListing
from garant.report.data.general import (
    ComparedDesigns,
    Invocation,
    ReliabilityCurve,
    ServiceWeakPoints,
    ShownFigure,
    SteadyState,
    TopologyFigures,
)
from garant.report.data.inputs import NamedValue
from garant.report.data.operations import CycleStudy, DowntimeStudy
from garant.report.data.parts_lists import PartsLists
from garant.report.data.protection import TaskStudy
from garant.report.data.routes import Circuits, Layering
from garant.report.data.scope import Scope
from garant.report.data.spectrum import Spectrum
from garant.report.data.stability import FunctionalStability
from garant.report.data.structures import Structures
from garant.report.data.sweeps import SweepStudies
from garant.report.data.traffic import TrafficStudy
from garant.report.data.uncertainty import Uncertainty
from garant.report.data.zg import ZgRedundancy
from garant_compiler import ir
from garant_dsl.diagnostics import Diagnostic
from garant_runtime.numbers.methods import Method


class ReportData(NamedTuple):
    """All that a report shows. One of these can be laid out many times, in any language and format."""

    check: Check
    figures: tuple[ShownFigure, ...]
    named_values: tuple[NamedValue, ...]
    steady_states: tuple[SteadyState, ...]
    structures: Structures
    sweeps: SweepStudies
    circuits: Circuits
    layers: tuple[Layering, ...]
    zg: ZgRedundancy
    spectra: tuple[Spectrum, ...]
    stability: FunctionalStability
    tasks: tuple[TaskStudy, ...]  # one for each task of the scope
    weak_points: tuple[ServiceWeakPoints, ...]
    reliability_curves: tuple[Partial[ReliabilityCurve], ...]
    cycles: tuple[CycleStudy, ...]
    downtimes: tuple[DowntimeStudy, ...]
    alternatives: tuple[ComparedDesigns, ...]
    traffics: tuple[TrafficStudy, ...]
    topologies: tuple[TopologyFigures, ...]  # one for each topology of the model
    uncertainty: Uncertainty
    parts_lists: PartsLists
    fault_trees: tuple[TreeListing, ...]  # the first of the model's
    model: ir.Model
    scope: Scope
    methods: frozenset[Method]  # of the indicators that were asked for, beyond those of the clauses
    warnings: tuple[Diagnostic, ...]  # one for each clause or `show` line that has a note in place of a value
    invocation: Invocation
