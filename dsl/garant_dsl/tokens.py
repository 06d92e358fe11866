"""The words and signs of the language, under their names in the grammar."""

from typing import Any, NamedTuple

from garant_dsl.source import Span


class Token(NamedTuple):
    """One word, sign or literal. `value` is its text, or what a literal stands for, or a BAD token's diagnostic."""

    type: str
    value: Any
    span: Span


# Words that can never be names. A type that starts with `_` is one that Lark leaves out of the tree.
RESERVED = {word: word.upper() for word in ("and", "or", "not", "per", "for", "true", "false")} | {
    word: f"_{word.upper()}" for word in ("in", "of", "if", "then", "else")
}

DECLARATIONS = (
    "let",
    "channel",
    "component",
    "part",
    "redundancy",
    "topology",
    "service",
    "traffic",
    "task",
    "protection",
)
STATEMENTS = (*DECLARATIONS, "require", "show", "title", "import")
TOPOLOGY_STATEMENTS = ("node", "endpoint", "link", "risk", "remove", "nodes", "links", "endpoints")
INNER_STATEMENTS = (*TOPOLOGY_STATEMENTS, "demand", "demands", "instruction", "level")

# Keywords only where the grammar expects them, and names anywhere else.
KEYWORDS = {word: word.upper() for word in (*STATEMENTS, *INNER_STATEMENTS, "both", "sheet", "columns", "metric")} | {
    word: f"_{word.upper()}" for word in ("extends", "from", "on")
}

SIGNS = {
    "(": "_LPAR",
    ")": "_RPAR",
    "[": "_LSQB",
    "]": "_RSQB",
    "{": "_LBRACE",
    "}": "_RBRACE",
    ",": "_COMMA",
    ":": "_COLON",
    "=": "_EQUALS",
    ".": "_DOT",
    "--": "_DASHES",
    "..": "DOTS",
    "??": "DEFAULT",
    "+": "PLUS",
    "-": "MINUS",
    "*": "STAR",
    "/": "SLASH",
    "^": "CARET",
    "->": "ARROW",
    "<->": "ARROW",
    **dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), "COMPARE"),
}
TYPOGRAPHIC_SIGNS = {"≥": ">=", "≤": "<=", "⩾": ">=", "⩽": "<=", "≠": "!=", "−": "-", "×": "*", "·": "*"}

CLOSER_OF = {"_LPAR": "_RPAR", "_LSQB": "_RSQB", "_LBRACE": "_RBRACE"}

# A statement continues on the next line if its line ends in one of these.
CONTINUING = {
    *("_COMMA", "_COLON", "_EQUALS", "_DASHES", "DOTS", "DEFAULT", "PLUS", "MINUS", "STAR", "SLASH"),
    *("CARET", "ARROW", "COMPARE", "AND", "OR", "PER", "_IN", "_OF", "_THEN", "_ELSE"),
}
