"""Splits a file in Graphviz's DOT language into tokens."""

import re
from typing import NamedTuple

from garant_compiler.importers.cells import DeclaredText
from garant_compiler.importers.records import FileFault
from garant_compiler.sources import limits

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|\#[^\n]*)
    |"(?P<quoted>(?:[^"\\]|\\.)*+)"
    |<(?P<html>(?:[^<>]|<[^<>]*+>)*+)>
    |(?P<word>(?:[\w.\x80-\U0010ffff]+|-(?![->]))+)  # not `++`, which Python before 3.11.5 gets wrong here
    |(?P<sign>--|->|.)""",
    re.S | re.X,
)
_NUMERAL = re.compile(r"-?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)")
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
_INLINE_TAG = re.compile(r"</?(?:b|i|u|o|s|sub|sup|font)\b[^<>]*>|<!--[^<>]*>", re.I)


class Token(NamedTuple):
    type: str  # a keyword, a sign, "id" or "end"
    text: str
    line: int


def _word(word: str, line: int, split_by_graphviz: list[Token]) -> Token:
    """Makes a token of an unquoted word. One that Graphviz would split after its digits is also added to the list."""
    if word.lower() in _KEYWORDS:
        return Token(word.lower(), word, line)
    token = Token("id", word, line)
    if not _NUMERAL.fullmatch(word):
        if re.search("[-.]", word):
            message = f"`{word[:40]}` is neither one number nor one name in DOT"
            raise FileFault(message, f'put it in quotes: `"{word[:40]}"`', f"line {line}")
        if word[0] in "0123456789":
            split_by_graphviz.append(token)
    return token


def read_tokens(text: str, warnings: list[FileFault]) -> list[Token]:
    """Gives the tokens without the comments, and with an `end` token after them."""
    tokens: list[Token] = []
    split_by_graphviz: list[Token] = []
    line = 1
    for match in _TOKEN.finditer(text):
        group, word = match.lastgroup or "", match[match.lastgroup or 0]
        if len(tokens) > limits.CELLS:
            raise FileFault(f"its words are past the limit of {limits.CELLS:,}", "keep only what the spec uses")
        if group == "sign" and word in '"<':
            raise FileFault("a string is not closed", "add its closing quote or `>`", f"line {line}")
        if group == "word":
            tokens.append(_word(word, line, split_by_graphviz))
        elif group == "quoted":
            unescaped = re.sub(r"(?s)\\(.)", lambda pair: {"\n": "", '"': '"'}.get(pair[1], pair[0]), word)
            tokens.append(Token("id", DeclaredText(unescaped), line))
        elif group == "html":
            plain = re.sub("<[^<>]*>", "\n", _INLINE_TAG.sub("", word))
            tokens.append(Token("id", DeclaredText(plain), line))
        elif group == "sign":
            tokens.append(Token(word, word, line))
        line += match[0].count("\n")
    for _, word, at in split_by_graphviz[:1]:
        message = f"`{word[:40]}` is read as one word, but Graphviz splits it after the digits"
        warnings.append(FileFault(message, f'put it in quotes: `"{word[:40]}"`', f"line {at}"))
    return [*tokens, Token("end", "the end of the file", line)]
