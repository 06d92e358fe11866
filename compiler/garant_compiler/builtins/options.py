"""Reads an option whose value is one of a few words, such as `routing: ecmp`."""

from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.values import Value
from garant_compiler.resolve import messages
from garant_dsl import syntax
from garant_dsl.diagnostics import SpecError


def option_word(context: Context, expression: syntax.Expr, scope: Scope, name: str, words: tuple[str, ...]) -> str:
    """Which of `words` the option `name` is given. It may be written bare, or as any expression that gives its text."""
    word: Value = expression.text if isinstance(expression, syntax.Name) else ""
    if word not in words and (not word or word in scope.variables or context.is_let(str(word))):
        word = context.evaluate(expression, scope)
    if not isinstance(word, str) or word not in words:
        raise SpecError(messages.unknown_option(expression, name, words))
    return word
