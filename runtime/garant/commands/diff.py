"""`garant diff`."""

from argparse import Namespace
from pathlib import Path

from garant.commands.common import compiling, resources_of
from garant.diff.comparison import compare
from garant.diff.revisions import RevisionFiles
from garant.diff.versions import UncompiledSpec, compile_both
from garant.output.diff_formats import Review, write
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import SpecError, error


def run(options: Namespace) -> int:
    review = Review(old=options.specs[0], new=options.specs[-1], revision=options.rev)
    try:
        _compare(review, options)
    except SpecError as fault:
        review.difference.diagnostics += fault.diagnostics
    write(options.format, review)
    if any(each.severity == "error" for each in review.difference.diagnostics):
        return 2
    return 1 if review.difference.regressions else 3 if review.difference.in_doubt else 0


def _compare(review: Review, options: Namespace) -> None:
    if len(options.specs) != (2 if options.rev is None else 1):
        message = "`diff` takes two specs" if options.rev is None else "`diff --rev` takes one spec"
        raise error("usage", None, message, "write `garant diff OLD NEW`, or `garant diff --rev HEAD SPEC`")
    path = Path(review.new)
    new = UncompiledSpec.read(path, Files())
    if options.rev is None:
        old = UncompiledSpec.read(Path(review.old), Files())
    else:
        files = RevisionFiles(path, options.rev)
        review.is_new = not files.has(path)
        old = UncompiledSpec(None, Files()) if review.is_new else UncompiledSpec.read(path, files, options.rev)
    with compiling():
        versions = compile_both(old, new, dict(options.set), lambda: resources_of(options))
    review.difference = compare(*versions)
    review.compared = True
    if isinstance(old.files, RevisionFiles):
        review.difference.diagnostics += old.with_revision(old.files.warnings)
