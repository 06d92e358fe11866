"""Writes what `diff` found, in the format that was asked for."""

from garant.output.diff_review import Review
from garant.output.diff_text import diff_lines
from garant.output.terminal import paint, print_diagnostics
from garant.output.text import print_text


def write_review(output_format: str, review: Review) -> None:
    if output_format == "json":
        from garant.output.json_documents.diff import diff_json

        print(diff_json(review))
        return
    found = review.difference
    print_diagnostics(found.diagnostics)
    if output_format == "markdown":
        from garant.output.diff_markdown import markdown  # it loads the report's libraries

        print(markdown(review))
    elif review.compared:
        conclusion = paint(review.conclusion, "fail") if found.regressions else review.conclusion
        print_text(diff_lines(review), found.diagnostics, conclusion)
