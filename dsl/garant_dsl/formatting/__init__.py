"""The formatter, which gives a spec its standard layout. Only white space ever changes."""

from garant_dsl.decoding import decode
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.formatting.encoding import encode_like
from garant_dsl.formatting.lines import lay_out
from garant_dsl.lexer import tokenize
from garant_dsl.parser import parse
from garant_dsl.source import Source, Span
from garant_dsl.tree_walks import fingerprint


def format_file(name: str, data: bytes) -> bytes:
    """Gives a spec's bytes formatted, with the same encoding and line ends.

    It raises SpecError if the spec has syntax errors, or if the result would not parse to the same tree.
    """
    source = decode(name, data)
    statements, errors = parse(source)
    if errors:
        raise SpecError(*errors)
    text = lay_out(source, statements)
    if text == source.text:
        return data
    formatted = encode_like(data, text)
    again = decode(name, formatted)
    reread, errors = parse(again)
    if (
        errors
        or fingerprint(reread) != fingerprint(statements)
        or _spelling_and_comments(again) != _spelling_and_comments(source)
    ):
        message = f"`{name}` is left alone, since the layout would change what it says"
        raise error("internal", None, message, "this is a fault in Garant: please report it with the spec")
    return formatted


def _spelling_and_comments(source: Source) -> tuple[str, list[str]]:
    """Gives what formatting must keep but the tree does not hold: the text without spaces, and the comments."""
    tokens = tokenize(Span(source, 0, len(source.text)))
    return "".join(source.text.split()), [token.value.rstrip(" \t") for token in tokens if token.type == "COMMENT"]
