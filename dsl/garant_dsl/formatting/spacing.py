"""Decides where spaces go within a line."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from garant_dsl import syntax
from garant_dsl.lexer import tokenize
from garant_dsl.tokens import Token
from garant_dsl.tree_walks import nodes_in

_NONE_BEFORE = {"_RPAR", "_RSQB", "_COMMA", "_DOT", "DOTS", "CARET"}
_NONE_AFTER = {"_LPAR", "_LSQB", "_DOT", "DOTS", "CARET"}
_DIGITS = re.compile(r"[0-9.]+(?:[eE][-+−]?[0-9]+)?")


class Spacing:
    """Joins tokens with the standard spaces.

    It needs the syntax tree, because the tokens alone do not tell a call from a group, or a negation from a
    subtraction.
    """

    def __init__(self, roots: Iterable[syntax.Node]) -> None:
        self._attached: set[tuple[int, str]] = set()  # where a token ends, and the type that follows it closely
        self._negations: set[int] = set()
        for node in nodes_in(roots):
            match node:
                case syntax.Call(callee=head) | syntax.Declaration(name=head):
                    self._attached.add((head.span.end, "_LPAR"))
                case syntax.Index(owner=head):
                    self._attached.add((head.span.end, "_LSQB"))
                case syntax.Property(name=label) | syntax.Argument(name=label) | syntax.Statement(label=label) if label:
                    self._attached.add((label.span.end, "_COLON"))
                case syntax.Unary(operator="-"):
                    self._negations.add(node.span.start)

    def join(self, tokens: Sequence[Token]) -> str:
        """Gives the text of one line's tokens."""
        pieces = [_spelling(token) for token in tokens[:1]]
        for at, (left, right) in enumerate(pairwise(tokens), 1):
            if right.type == "SLASH" and at + 1 < len(tokens) and _is_slashed_unit(tokens[at + 1]):
                # `8 /h` would become one number.
                spaced = left.type in ("NUMBER", "UNIT") and not _is_slashed_unit(left)
            else:
                spaced = self._is_spaced(left, right)
            pieces += [" " * spaced, _spelling(right)]
        return "".join(pieces)

    def _is_spaced(self, left: Token, right: Token) -> bool:
        if left.type == "NUMBER" and left.value.slashed and right.type in ("_DOT", "_LPAR", "_LSQB"):
            return True  # in `8/h.x` the `h` would be a name
        if left.span.start in self._negations:
            return right.type == "MINUS"  # `--` is a link
        return not (
            left.type in _NONE_AFTER
            or right.type in _NONE_BEFORE
            or (left.span.end, right.type) in self._attached
            or (left.type, right.type) == ("_LBRACE", "_RBRACE")
            or _is_slashed_unit(right)
        )


def _is_slashed_unit(token: Token) -> bool:
    """Whether a token is a unit straight after a slash, like the `h` of `x/h`. A space would make it a name."""
    return token.type == "NUMBER" and any(name.span == token.span for name in token.value.slashed)


def _spelling(token: Token) -> str:
    """Gives a token's text, with one space between a number and its unit."""
    text = token.span.text
    if token.type == "UNIT":
        return " ".join(text.split())
    if token.type == "NUMBER" and (digits := _DIGITS.match(text)):
        unit = text[digits.end() :].strip()
        return digits[0] + (f" {unit}" if unit[:1] not in ("", "/") else unit)
    return text


def one_line(expression: syntax.Expr | syntax.Loop) -> str:
    """Gives an expression's text in the standard spacing, without its comments and line breaks."""
    tokens = [token for token in tokenize(expression.span) if token.type not in ("_NL", "COMMENT")]
    return Spacing([expression]).join(tokens)
