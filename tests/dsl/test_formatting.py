"""The formatter changes only white space, and reaches one layout from any."""

import codecs
import unicodedata

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from garant_dsl import formatting
from garant_dsl.diagnostics import SpecError
from garant_dsl.lexer import tokenize
from garant_dsl.parser import parse
from garant_dsl.source import Source, Span
from garant_dsl.tree_walks import fingerprint
from support import SPECS

FORMATTED = """\
## About.
title "A  {1+1}  b"
import "lib.garant"

let rate = 1e-4/h + 8 /h + 8 / h + x/h/km + 2 per 1000 km per year  # slashes
let signs = - -1 - -x^-2 * [1, 2][0].a                              # minus signs
let long = a +
  # between
  b per
  year
let list = [
  1, 5,  # inside
  f(x, by: bound) for x in 1..n + 1 if not (x >= 3),
  # last
]
part a, duct(id) : 2 of (3 * psu, crews: 1)
component nothing {}

topology net extends base {
  node [A, B], "Old Town",
    (C) : router
  links: line
  link spare = A -- B : radio
  risk flood : hazard {
    spare
    A -- B
  }
  links from "f.csv" columns "a", "b" : fibre(row["km"] ?? 1 km)
}
traffic peak on net {
  demand A <-> B : 2 Mbit/s
  matrix in Mbit/s {
                A    "Old Town"  東京
    # a row
    A           -    10          1,5  # a decimal comma
    "Old Town"  120  -           7
  }
}
require "4.1":
  (if a then b else c in min/year) <= 99.9 %
"""
SAMPLES = [FORMATTED, *(path.read_text(encoding="utf-8") for path in SPECS)]


def formatted(text):
    return formatting.format_file("spec", text.encode()).decode()


def tokens(text):
    source = Source("spec", text)
    return tokenize(Span(source, 0, len(source.text)))


def tree(text):
    statements, errors = parse(Source("spec", text))
    return None if errors else fingerprint(statements)


def comments(text):
    return [token.value.rstrip() for token in tokens(text) if token.type == "COMMENT"]


@pytest.mark.parametrize("text", SAMPLES, ids=["formatted", *(path.stem for path in SPECS)])
def test_the_examples_are_in_the_layout(text):
    assert formatted(text) == text


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("let a=12h+99.9%", "let a = 12 h + 99.9 %"),
        ("let a=12\u00a0ч≥b", "let a = 12 ч ≥ b"),
        ("let a=8/h+8 /h+8/ h+x /h+x/y", "let a = 8/h + 8 /h + 8 / h + x/h + x / y"),
        ("let a=8/h .x+8/h [0]+8/h.x", "let a = 8/h .x + 8/h [0] + 8 / h.x"),
        ("let a=-  - b- - c", "let a = - -b - -c"),
        ("let a=zg (2,1,x) [ 0 ] . b ^ 2", "let a = zg(2, 1, x)[0].b^2"),
        ("let a=1 .. .5", "let a = 1...5"),
        ("let a=x  in  per   year", "let a = x in per year"),
        ("component  c (x){mtbf :1 h,mttr:x}", "component c(x) { mtbf: 1 h, mttr: x }"),
        ("part a,b:c", "part a, b : c"),
        ("\n\nlet a=1#x  \n\n\n\n\t#y\nlet b=2\n\n", "let a = 1  #x\n\n#y\nlet b = 2"),
        ("component c\n   {\n\nmtbf:1 h,\nmttr:\n1 h\n\n  }", "component c\n{\n  mtbf: 1 h,\n  mttr:\n    1 h\n}"),
        ("let a=f(g(\nx\n),[\ny])", "let a = f(g(\n  x\n), [\n  y])"),
        ("topology t {\nrisk r:\nk{\nA\n}\n}", "topology t {\n  risk r :\n    k {\n    A\n  }\n}"),
        (
            "traffic t on n {\nmatrix in bit/s {A B\nA - 100\nB 1 -}\n}",
            "traffic t on n {\n  matrix in bit/s {\n       A   B\n    A  -   100\n    B  1   -\n  }\n}",
        ),
    ],
)
def test_layout(typed, expected):
    assert formatted(typed) == formatted(expected) == expected + "\n"


def respaced(text, random, gaps, line_ends):
    """Spaces next to a slash have meaning, so they are only widened."""
    pieces, previous = [], None
    for token in tokens(text):
        if previous and previous.type != "COMMENT":
            was = text[previous.span.end : token.span.start]
            fixed = "\n" in was or "SLASH" in (previous.type, token.type)
            pieces.append(was.replace(" ", "  ") if fixed else random.choice(gaps(previous, token)))
        ends_code = token.type == "_NL" and previous.type != "COMMENT"
        pieces.append(random.choice(line_ends) if ends_code else token.span.text)
        previous = token
    return "".join(pieces)


def any_gap(left, right):
    signs = ("_LPAR", "_RPAR", "_LSQB", "_RSQB", "_LBRACE", "_RBRACE", "_COLON", "_EQUALS", "STAR", "PLUS", "COMPARE")
    return [" ", "   ", "\t", "\u00a0", *[""] * 4 * (left.type in signs or right.type in signs)]


@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=True))
def test_any_spacing_gives_the_same_layout(text, random):
    assert formatted(respaced(text, random, any_gap, ["\n", "  \n"])) == text


@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=True))
def test_new_breaks_and_comments_keep_the_tree_and_settle_at_once(text, random):
    def gaps(left, right):
        goes_on = left.type in ("_COMMA", "_LPAR", "_LSQB", "_EQUALS", "_DASHES", "COMPARE", "PLUS")
        return any_gap(left, right) + ["\n", "\n\n\n ", " # why\n", "\n#note\n"] * goes_on

    typed = respaced(text, random, gaps, ["\n", "\n\n\n", "# end \n", "\n   # own\n"])
    once = formatted(typed)
    assert tree(once) == tree(typed) == tree(text)
    assert comments(once) == comments(typed)
    assert formatted(once) == once


GAP = st.sampled_from(["", " "])
ATOMS = st.sampled_from(["8", ".5", "1e3", "2 h", "3min/year", "5%", "h", "min", "x", "e", '"s"'])
EXPRESSIONS = st.recursive(
    ATOMS,
    lambda inner: st.one_of(
        st.tuples(inner, GAP, st.sampled_from(["/", "/", "-", "--", "−", "^", "..", "<", "??"]), GAP, inner),
        st.tuples(st.just("-"), GAP, inner),
        st.tuples(inner, GAP, st.sampled_from([".h", ".e", "[0]", "(1,5)", "/h", " per 2km", " in h"])),
        st.tuples(st.just("("), GAP, inner, st.just(")")),
    ).map("".join),
    max_leaves=6,
)


@given(st.lists(EXPRESSIONS, min_size=5, max_size=5))
def test_spacing_that_has_meaning_is_kept(expressions):
    typed = "".join(line for line in (f"let a = {each}\n" for each in expressions) if tree(line))
    assume(typed)
    once = formatted(typed)
    assert tree(once) == tree(typed)
    assert formatted(once) == once


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
    ],
)
def test_the_encoding_and_line_ends_stay(mark, codec, line_end):
    def saved(text):
        return mark + text.replace("\n", line_end).encode(codec)

    assert formatting.format_file("spec", saved("let час=1ч\n\n\n# так\n")) == saved("let час = 1 ч\n\n# так\n")


def test_decomposed_letters_stay_as_typed():
    name = unicodedata.normalize("NFD", "Київ한")
    assert formatted(f'let {name}="{name} \u2126"#й {name}') == f'let {name} = "{name} \u2126"  #й {name}\n'


def test_blank_files_and_long_sums():
    assert formatted("") == formatted(" \n\n") == ""
    assert formatted("let a=" + "+".join("1" * 3000)) == "let a = " + " + ".join("1" * 3000) + "\n"


@pytest.mark.parametrize(
    "wrong", ["let a = 8/h  # c\n", "let a = 8 / h\n", "let a = 8 / h  #  c\n", "let a = 8 / # c\n"]
)
def test_a_layout_that_changes_the_spec_is_refused(monkeypatch, wrong):
    monkeypatch.setattr(formatting, "lay_out", lambda *_: wrong)
    with pytest.raises(SpecError, match="left alone"):
        formatted("let a = 8 / h # c\n")
