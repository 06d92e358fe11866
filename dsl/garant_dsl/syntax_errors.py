"""Turns a token that the parser cannot take into a sentence and a hint."""

from collections.abc import Collection
from itertools import pairwise, takewhile

from garant_dsl.diagnostics import Diagnostic, did_you_mean, listing
from garant_dsl.tokens import RESERVED, STATEMENTS, TOPOLOGY_STATEMENTS, Token

# An example of each statement, for hints.
_FORMS = {
    "title": 'title "Regional network"',
    "import": 'import "lib/parts.garant"',
    "let": "let repair = 4 h",
    "channel": "channel radio { mtbf: 3000 h, mttr: 4 h }",
    "component": "component router { mtbf: 200000 h, mttr: 2 h }",
    "part": "part feed_a, feed_b : psu",
    "redundancy": "redundancy pair = parallel(2 * router)",
    "topology": "topology net { … }",
    "service": "service main = net.between(A, B)",
    "require": 'require "4.1 Uptime": main.availability >= 99.9 %',
    "show": 'show "Mean time between failures": main.mtbf',
    "traffic": "traffic peak on net { demand all : 2 Mbit/s }",
    "demand": "demand A -> B : 2 Mbit/s",
    "demands": 'demands from "matrix.csv" : row.value * 1 Mbit/s',
    "matrix": "matrix in Mbit/s { … }",
    "task": "task lookup { rate: 120 per h, failure_probability: 1e-6 }",
    "instruction": "instruction memory { share: 40 %, failure_probability: 5e-12, time: 10 ns }",
    "protection": "protection guarded of lookup { level monitor { … } }",
    "level": "level monitor { failure_probability: 1e-8, adaptation: 95 % }",
    "node": "node A, B : router",
    "endpoint": "endpoint Office : router",
    "link": "link A -- B : fibre",
    "risk": "risk duct : trench { A -- B, A -- C }",
    "remove": "remove A -- B",
    "nodes": 'nodes: router` or `nodes from "sites.json" : router',
    "links": 'links: fibre` or `links from "net.json" : fibre',
    "endpoints": 'endpoints from "offices.json" : router',
}

# What is missing, by the first of these tokens that the parser would have taken.
_WANTED = {
    "_LSQB NUMBER": "a value",
    "MATRIX": "a property or a demand",
    "LEVEL": "`level`",
    "STRING": "text in double quotes",
    "NAME": "a name",
    "_THEN": "`then`",
    "_ELSE": "`else`",
}
_PUNCTUATION = {
    "_EQUALS": "`=`",
    "_COLON": "`:`",
    "_LBRACE": "`{`",
    "_LPAR": "`(`",
    "_IN": "`in`",
    "_ON": "`on`",
    "_OF": "`of`",
}
METRIC_HINT = "a metric ends a line of links, after the kind and before any `for`: `link A -- B : fibre, metric: 10`"
_VALUES = ("NAME", "NUMBER", "STRING", "_RPAR", "_RSQB")


def explain(tokens: list[Token], at: int, expected: Collection[str], start: str) -> Diagnostic:
    """Gives the error for the token at index `at`. `expected` holds the types that the parser would have taken."""
    token = tokens[at]
    known = _metric_mistake(tokens, at, expected) or _common_mistake(tokens, at, expected)
    message, hint = known or (_what_is_missing(tokens, at, expected), "")
    if not hint and start == "statement":
        hint = _form_hint(tokens, at)
    span = tokens[at - 1].span if at and token.type in ("_NL", "$END") else token.span
    return Diagnostic("syntax", message, hint or "an expression looks like `trunk.mtbf in h`", span)


def _metric_mistake(tokens: list[Token], at: int, expected: Collection[str]) -> tuple[str, str] | None:
    """Gives a message and a hint if the error is a `metric:` out of its place, or another word in that place."""
    if tokens[0].value != "topology":
        return None
    token, of_links = tokens[at], _line_keyword(tokens, at) in ("link", "links")
    label = tokens[at + (token.type == "_COMMA") :][:2]
    word = label[0].value if [each.type for each in label] == ["NAME", "_COLON"] else None
    if "METRIC" in expected and word:
        hint = did_you_mean(word, ["metric"], "a link's other figures are properties of its kind")
        return f"a line of links may end with `metric:`, but not with `{word}:`", hint
    if "METRIC" in expected:
        return "only `metric: …` may follow this comma", "write each link on its own line, or a list: `A -- [B, C]`"
    if word != "metric":
        return None
    if "NODE" in expected:
        return "`metric` cannot stand alone, or after `links: kind`", METRIC_HINT
    if not of_links:
        return "only a link has a `metric`", METRIC_HINT
    if token.type != "_COMMA":
        return "a comma is missing before `metric`", METRIC_HINT
    return "`metric` cannot stand here", f"{METRIC_HINT}; a line has only one"


def _common_mistake(tokens: list[Token], at: int, expected: Collection[str]) -> tuple[str, str] | None:
    """Gives a message and a hint if the error is a well-known mistake, such as `=` for `==`."""
    token, text = tokens[at], tokens[at].span.brief
    before = tokens[at - 1] if at else token
    after = tokens[min(at + 1, len(tokens) - 1)]
    if "LET" in expected or ("NODE" in expected and token.type != "$END"):
        return _unknown_statement(token, after, inside="NODE" in expected)
    if token.type in RESERVED.values() and "NAME" in expected:
        return f"`{text}` is a reserved word", f'choose another name; a node may be quoted: `"{text}"`'
    if token.type == "COMPARE" and before.type == "UNIT":
        return "`in` ends an expression, so no comparison can follow", "leave `in` out, or put it in brackets"
    if token.type == "COMPARE" and before.type == "_EQUALS":
        return f"`={text}` is not a comparison", f"write `{text}=`"
    if token.type == "COMPARE" and before.type in _VALUES and "COMPARE" not in expected:
        return "comparisons cannot be chained", "write `a < b and b < c`"
    if token.type == "_EQUALS" and after.type == "COMPARE":
        return f"`={after.value}` is not a comparison", f"write `{after.value}=`"
    if token.type == "_EQUALS" and set(expected) & {"_COLON"} and "STAR" not in expected:
        return "a colon belongs here, not `=`", f"write `{before.span.brief}: …`"
    if token.type == "_EQUALS" and tokens[0].value == "require":
        return "`=` does not compare", "write `==`, `>=` or `<=`"
    if token.type == before.type == "STAR":
        return "`**` is not an operator", "write `^` for a power"
    if token.type == before.type == "SLASH" or (token.type == "SLASH" and after.type == "SLASH"):
        return "`//` does not start a comment", "write `#`"
    if token.type == before.type == "NUMBER":
        joined = before.span.text + text
        return "two numbers stand side by side", f"write `{joined}` with no space, or put an operator between"
    if token.type in ("_RPAR", "_RSQB") and before.type in _VALUES and "_ELSE" not in expected:
        return f"this `{text}` matches no open bracket", "check that each `(` has its `)`, and each `[` its `]`"
    if token.type == "ARROW":
        return f"`{text}` is only for demands", "links work in both directions: write `A -- B`"
    if token.type == "FOR":
        return "`for` cannot repeat this", "put it in a list: `[x for x in …]`"
    if token.type == "NAME" and before.type in _VALUES and after.type == "_COLON" and "_RBRACE" in expected:
        return f"nothing separates `{text}` from what is before it", "add a comma, or start a new line"
    if token.type == before.type == "NAME" and "STAR" in expected and _line_keyword(tokens, at) in _NAMING:
        quoted = f'`"{before.span.text} {text}"`'
        return f"`{text}` follows a name with nothing between", f"add a comma, or quote one name: {quoted}"
    if token.type == before.type == "NAME" and "STAR" in expected and _may_take_nodes(tokens, at):
        words = " ".join(each.span.text for each in takewhile(lambda each: each.type == "NAME", tokens[at - 1 :]))
        return f"`{text}` follows a name with nothing between", f'add a comma, or quote one name: `"{words}"`'
    return None


def _may_take_nodes(tokens: list[Token], at: int) -> bool:
    """Whether a token is among the arguments of a member, as in `net.between(…)`."""
    depth = 0
    for place in range(at - 1, 1, -1):
        depth += (tokens[place].type == "_RPAR") - (tokens[place].type == "_LPAR")
        if depth < 0:
            return tokens[place - 2].span.text == "."
    return False


_NAMING = ("node", "endpoint", "link")


def _unknown_statement(token: Token, after: Token, inside: bool) -> tuple[str, str]:
    """Gives a message and a hint for a token that starts no statement. `inside` means inside a topology."""
    text = token.span.brief
    known = TOPOLOGY_STATEMENTS if inside else STATEMENTS
    message = f"a statement {'in a topology ' if inside else ''}cannot start with `{text}`"
    if token.type == "NAME" and after.type in ("_EQUALS", "_DASHES"):
        return message, f"write `{'link' if inside else 'let'} {text} {after.value} …`"
    if token.type == "SLASH":
        return message, "a comment starts with `#`"
    if token.type == "_RBRACE":
        return "this `}` closes nothing", "delete it, or add the `{` that it should close"
    if text in TOPOLOGY_STATEMENTS:
        return f"`{text}` belongs inside a topology", "move it between the braces of `topology net { … }`"
    if token.type != "NAME":
        return message, "to continue a line, end the line above with the operator, or use brackets"
    return message, did_you_mean(text, known, f"it starts with {listing(known, 'or', most=20)}")


def _what_is_missing(tokens: list[Token], at: int, expected: Collection[str]) -> str:
    """Gives the general message, which names what the parser wanted if that is one thing."""
    token = tokens[at]
    ended = token.type in ("_NL", "$END")
    wanted = next((what for types, what in _WANTED.items() if all(t in expected for t in types.split())), "")
    if "STAR" in expected or ("_THEN" in expected and "_ELSE" in expected):
        wanted = ""  # after a whole value, too much can follow to name one thing
    elif not wanted and not {"_NL", "$END"} & set(expected):
        wanted = next((what for type_, what in _PUNCTUATION.items() if type_ in expected), "")
    if wanted and ended:
        return f"{wanted} is missing after `{tokens[at - 1].span.brief}`"
    if wanted:
        return f"{wanted} belongs here, not `{token.span.brief}`"
    if ended:
        return f"the statement is unfinished after `{tokens[at - 1].span.brief}`"
    return f"`{token.span.brief}` cannot follow `{tokens[at - 1].span.brief}`"


def _line_keyword(tokens: list[Token], at: int) -> str:
    """Gives the keyword of the entry that holds this token, or else that of the whole statement."""
    for place in range(at - 1, 0, -1):
        if tokens[place - 1].type in ("_NL", "_LBRACE") and tokens[place].span.text in _FORMS:
            return tokens[place].span.text
        if tokens[place].type == "_NL":
            break
    return tokens[0].span.text


def _form_hint(tokens: list[Token], at: int) -> str:
    """Gives a hint with an example of the construct that the error is in."""
    words = [token.type for token in tokens[:at]]
    if words.count("_IF") > words.count("_ELSE") and "FOR" not in words:
        return "the form is `if condition then a else b`"
    if words[-1:] == ["_OF"] and tokens[0].value != "protection":
        return "the form is `2 of (a, b, c)`"
    line = list(takewhile(lambda token: token.type != "_NL", tokens[:at][::-1]))
    if any((a.type, b.value) == ("_COMMA", "metric") for b, a in pairwise(line)) and tokens[0].value == "topology":
        return METRIC_HINT
    form = _FORMS.get(_line_keyword(tokens, at))
    return f"the form is `{form}`" if form else ""
