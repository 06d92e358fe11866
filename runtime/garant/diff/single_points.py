"""Finds the single points of failure that a change adds or removes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from garant.diff.answers import Answers
from garant.diff.links import item_keys
from garant.diff.questions import Question
from garant.diff.versions import Version
from garant.terms.pairing import paired


class SinglePoints(NamedTuple):
    """The paths of the items that became single points of failure of a subject, and of those that no longer are."""

    subject: str
    added: list[str]
    removed: list[str]


def single_point_changes(
    questions: dict[int, Question], versions: Sequence[Version], answers: Sequence[Answers]
) -> Iterator[SinglePoints]:
    """Lists the subjects whose single points changed. `questions` is keyed by position among the answers."""
    keys = [item_keys(version.run.model) for version in versions]
    for at, question in questions.items():
        # Without the old list, no point can be called new, unless the subject itself is.
        if at not in answers[1].results or (question.figures[0] and at not in answers[0].results):
            continue
        if any(each.results[at].remarks for each in answers if at in each.results):
            continue  # it is down from the start, and so has no single points to compare
        was, now = (
            [(own.get(path, path), path) for path in each.results[at].value] if at in each.results else []
            for own, each in zip(keys, answers, strict=True)
        )
        pairs = paired(was, now, lambda point: point[0])
        added = [after[1] for before, after in pairs if after and not before]
        removed = [before[1] for before, after in pairs if before and not after]
        if added or removed:
            yield SinglePoints(question.expression, added, removed)
