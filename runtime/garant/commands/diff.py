"""`garant diff`: compares two versions of a spec."""

from argparse import Namespace
from typing import TYPE_CHECKING

from garant.commands.arguments import add_computing, add_format
from garant.commands.command import Command, Parser
from garant_dsl.diagnostics import SpecError, error

if TYPE_CHECKING:
    from garant.output.diff_review import Review


def add_options(parser: Parser) -> None:
    parser.usage = "garant diff [options] OLD NEW\n       garant diff [options] --rev REV SPEC"
    parser.epilog = """exit status:
  0  every clause that passed still does
  1  one fails, is inconclusive or is gone
  2  a spec or the call is invalid
  3  the budget ended before that was known"""
    parser.add_argument("specs", nargs="+", metavar="SPEC", help="the old and the new spec; with --rev, one spec")
    parser.add_argument("--rev", metavar="REV", help="take the old spec and its files from this git revision")
    add_format(parser, "text", "json", "markdown")
    add_computing(parser)


def run(options: Namespace) -> int:
    from garant.output.diff_formats import write_review
    from garant.output.diff_review import Review

    review = Review(old=options.specs[0], new=options.specs[-1], revision=options.rev)
    try:
        _compare(review, options)
    except SpecError as fault:
        review.difference.diagnostics += fault.diagnostics
    write_review(options.format, review)
    if any(each.severity == "error" for each in review.difference.diagnostics):
        return 2
    return 1 if review.difference.regressions else 3 if review.difference.in_doubt else 0


def _compare(review: "Review", options: Namespace) -> None:
    """Reads, compiles and compares the two versions, and fills in `review` as far as it gets."""
    from pathlib import Path

    from garant.commands.running import compiling, resources_of
    from garant.diff.comparison import compare
    from garant.diff.revisions import RevisionFiles
    from garant.diff.versions import UncompiledSpec, compile_both
    from garant_compiler.sources.files import Files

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


COMMAND = Command("diff", "show what a change does to the model, the figures and the verdicts", add_options, run)
