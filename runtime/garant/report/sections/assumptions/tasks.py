"""What a spec assumes of its tasks and their levels of protection."""

from collections.abc import Iterator

from garant.report.data.report import ReportData
from garant.report.languages.language import Language


def sentences(data: ReportData, t: Language) -> Iterator[str]:
    tasks = [data.model.tasks[at] for at in data.scope.tasks]
    levels = [level for each in tasks for level in each.levels]
    if any(each.form != "stated" for each in tasks):
        yield t("Instructions and bits fail independently of each other, and one that fails spoils its request.")
    if any(each.rate for each in tasks):
        yield t("Requests arrive at random and at a constant rate (a Poisson stream), and fail independently.")
    if levels:
        yield t(
            "The levels of a protection fail independently of the task and of each other. Nothing guards the last "
            "level, so each of its failures fails the request."
        )
        yield t(
            "Whether a level pays for itself is judged as published, to the first order: products of failure "
            "probabilities are neglected. The probability that a request fails is exact."
        )
    if any(
        each.recovery and each.deadline and "fixed" not in (each.recovery.family, each.deadline.family)
        for each in levels
    ):
        yield t("A random time of recovery and a random deadline are independent of each other.")
