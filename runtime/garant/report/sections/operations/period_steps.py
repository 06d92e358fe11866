"""The steps of `breach` and `downtime_percentile`: what each is the chance or the time of, and how it was found."""

from collections.abc import Iterator

from garant.report.data.operations import DowntimeStudy, PeriodFigure
from garant.report.document import Block, Definitions, Inline, Paragraph, Step, symbol
from garant.report.sections.methods.tex import Tex, equation
from garant.report.sections.wording import Wording

_TYPED = 12  # digits


def introduction(words: Wording) -> Paragraph:
    return Paragraph(
        words.t(
            "A period starts at a random moment of the long run, and its down time is the sum of all its outages. "
            "How that sum spreads depends on how often the system fails and for how long, so no short formula gives "
            "it from the availability. Each step names the method that found it."
        )
    )


def steps(words: Wording, study: DowntimeStudy) -> Iterator[Block]:
    t = words.t
    meanings: list[tuple[Inline, Inline]] = []
    for each in study.figures:
        methods = words.methods(each.value.methods)
        if each.is_breach:
            title = t("The chance of missing the service level. Method used: {method}.", method=methods)
            yield Step(title, _breach(Tex(words.notation), study.period, each))
            meanings.append((symbol("s, T, a"), t("The service level, the period in hours, and the allowance.")))
        else:
            title = t("The percentile of the down time. Method used: {method}.", method=methods)
            yield Step(title, _percentile(Tex(words.notation), each))
            meaning = t("The least down time that a period stays within with the probability p.")
            meanings.append((symbol("x_p"), meaning))
    if meanings:
        total = t("The total down time of one period. Pr is the probability of what follows it.")
        yield Definitions([(symbol("X"), total), *meanings])
    if count := study.figures_left_out:
        yield Paragraph(t("Further figures, whose steps are alike and are left out: {count}.", count=count))


def _breach(tex: Tex, period: float, figure: PeriodFigure) -> list[str]:
    numbers = rf"(1 - {tex(float(figure.share), _TYPED)}) \cdot {tex(period, _TYPED)}"
    allowance = tex(float(1 - figure.share) * period) + tex.unit("h")
    return [equation("a", "(1 - s) T", numbers, allowance), equation(r"\Pr \{ X > a \}", tex(figure.value))]


def _percentile(tex: Tex, figure: PeriodFigure) -> list[str]:
    least = rf"\min \{{ x : \Pr \{{ X \le x \}} \ge {tex(float(figure.share), _TYPED)} \}}"
    return [equation("x_p", least, tex(figure.value) + tex.unit("h"))]
