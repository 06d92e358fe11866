"""The one layout of a spec. Only white space ever changes."""

from garant_dsl.decoding import decode
from garant_dsl.diagnostics import SpecError, error
from garant_dsl.formatting.encoding import encode_like
from garant_dsl.formatting.lines import lay_out
from garant_dsl.lexer import tokenize
from garant_dsl.parser import parse
from garant_dsl.source import Source, Span
from garant_dsl.trees import fingerprint


def format_file(name: str, data: bytes) -> bytes:
    """Keeps the file's encoding and line ends. Raises SpecError if it has syntax errors."""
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
    if errors or fingerprint(reread) != fingerprint(statements) or _writing(again) != _writing(source):
        message = f"`{name}` is left alone, since the layout would change what it says"
        raise error("internal", None, message, "this is a fault in Garant: please report it with the spec")
    return formatted


def _writing(source: Source) -> tuple[str, list[str]]:
    """What the tree does not hold: the spelling, and the comments."""
    tokens = tokenize(Span(source, 0, len(source.text)))
    return "".join(source.text.split()), [token.value.rstrip(" \t") for token in tokens if token.type == "COMMENT"]
