"""Collects each failure spectrum that the spec asks about, and the Markov model on it."""

from collections.abc import Iterator

from garant.report.collect.questions import Questions
from garant.report.data.scope import name_of
from garant.report.data.spectrum import MarkovModel, Spectrum, SpectrumColumns, SpectrumSteps
from garant_runtime.numbers.refusals import Refusal

_MOST_SPECTRA = 8


def collect(ask: Questions) -> tuple[Spectrum, ...]:
    gates = list({each.subject: None for each in ask.scope.asked_of("spectrum")})[:_MOST_SPECTRA]
    return tuple(Spectrum(at, name_of(ask.model, at), ask.as_far_as_possible(_stages(ask, at))) for at in gates)


def _stages(ask: Questions, at: int) -> Iterator[SpectrumSteps]:
    yield (found := SpectrumSteps(ask.numbers("spectrum.z", at)))
    columns = SpectrumColumns(*(ask.numbers(f"spectrum.{name}", at) for name in ("failed", "z", "z_fail", "z_repair")))
    yield (found := found._replace(columns=columns))
    try:
        state_column = ask.numbers("spectrum.states", at)
    except Refusal:  # the table is shown without it, and the next stage gives the note
        state_column = ()
    yield (found := found._replace(state_column=state_column))
    markov = MarkovModel(ask.numbers("spectrum.states", at), ask.workings.spectrum_failure_rate(at))
    yield (found := found._replace(markov=markov))
    yield found._replace(mtbf_and_mttr=(ask.number("spectrum.mtbf", at), ask.number("spectrum.mttr", at)))
