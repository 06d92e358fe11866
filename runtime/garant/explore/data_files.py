"""Finds the data files of all points of a sweep, before any is computed."""

import itertools
from collections.abc import Sequence
from contextlib import suppress

from garant.explore.points import Question
from garant.explore.sweep import MOST_POINTS
from garant.explore.variables import Variable, combinations, names_read_by, settings_of
from garant_compiler.compile import Compilation
from garant_compiler.sources.files import Files
from garant_compiler.sources.loading import Loader
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span, name_key
from garant_dsl.tree_walks import nodes_in


def read_varied_files(question: Question, variables: Sequence[Variable], files: Files) -> None:
    """Reads every data file that some point names, so that `files` knows them all.

    A file's name may hold `{…}`. The spec is compiled for each choice of the values that can reach one.
    """
    reaching = _names_in_file_names(question, variables, files)
    varied = [each for each in variables if each.name in reaching]
    if not varied or combinations(varied) > MOST_POINTS:  # the sweep refuses so many
        return
    for choice in itertools.product(*(range(len(each.texts)) for each in varied)):
        with suppress(SpecError):
            Compilation(question.source, question.settings | settings_of(varied, choice), files)


def _names_in_file_names(question: Question, variables: Sequence[Variable], files: Files) -> set[str]:
    """The names that a data file's name may depend on, with any of the varied values."""
    statements = Loader(files, question.source).statements
    meanings: dict[str, list[syntax.Node]] = {
        each.name.text: [each] for each in statements if isinstance(each, syntax.Declaration)
    }
    texts = {name_key(name): (text,) for name, text in question.settings.items()}
    for name, values in (texts | {each.name: each.texts for each in variables}).items():
        sources = [Source(name, text) for text in values]
        meanings[name] = [parse_expression(Span(source, 0, len(source.text))) for source in sources]
    return names_read_by([each.path for each in nodes_in(statements) if isinstance(each, syntax.FileLine)], meanings)
