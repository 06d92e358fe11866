"""Turns MathML into Office Math, which Word's equation editor works on."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from garant.report.render.word.markup import escaped

_TOKENS = {"mi", "mn", "mo", "mtext", "ms"}
_SCRIPTS = {"msub": ("sub",), "msup": ("sup",), "msubsup": ("sub", "sup")}
_LIMITS = {"munder": ("sub",), "mover": ("sup",), "munderover": ("sub", "sup")}
_LARGE_OPERATORS = set("∑∏∐∫∬∭∮⋀⋁⋂⋃")
_CLOSING = {"(": ")", "[": "]", "{": "}", "⌈": "⌉", "⌊": "⌋", "⟨": "⟩", "|": "|", "‖": "‖"}
_RELATIONS = set("=≈≠<>≤≥≡∼→⇒")
# LibreOffice reads a formula's plain runs as its own language, and shows an error for any sign that lacks an operand.
_BETWEEN_OPERANDS = {*_RELATIONS, *"+−-±·⋅×/∈∧∨∪∩"}
_ACCENTS = {"^": "\u0302", "ˆ": "\u0302", "~": "\u0303", "˜": "\u0303", "˙": "\u0307", "¨": "\u0308", "→": "\u20d7"}
_BARS = set("¯―‾_")
_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'


def office_math(node: Element) -> str:
    """An element that is not known here still gives all that it holds."""
    parts = list(node)
    match node.tag:
        case tag if tag in _TOKENS and not parts:
            return _token(node)
        case "mspace":
            width = node.get("width", "0")
            return "" if width.startswith(("-", "negative")) else _run("\u2003" if width[0] in "12" else " ", True)
        case "mphantom":
            return ""
        case "mfrac":
            kind = '<m:fPr><m:type m:val="noBar"/></m:fPr>' if node.get("linethickness") == "0" else ""
            return f"<m:f>{kind}{_slot('num', parts[:1])}{_slot('den', parts[1:])}</m:f>"
        case "msqrt":
            return f'<m:rad><m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>{_slot("e", parts)}</m:rad>'
        case "mroot":
            return f"<m:rad>{_slot('deg', parts[1:])}{_slot('e', parts[:1])}</m:rad>"
        case tag if tag in _SCRIPTS:
            return _scripted(_row(parts[:1]), node)
        case tag if tag in _LIMITS:
            return _with_limits(node)
        case "mtable":
            count = max((len(row) for row in parts), default=0)
            rows = ("".join(_slot("e", list(row)[at : at + 1]) for at in range(count)) for row in parts)
            return f"<m:m>{''.join(f'<m:mr>{row}</m:mr>' for row in rows)}</m:m>" if count else ""
        case "menclose":
            return f"<m:borderBox>{_slot('e', parts)}</m:borderBox>"
    return _run(node.text or "", True) + _row(parts)


def _run(text: str, is_text: bool = False) -> str:
    style = "<m:rPr><m:nor/></m:rPr>" if is_text else ""
    return f'<m:r>{style}{_FONT}<m:t xml:space="preserve">{escaped(text)}</m:t></m:r>' if text else ""


_NOTHING = _run("\u200b", True)  # Word draws a dotted box in a place that is left empty


def _token(node: Element) -> str:
    text = node.text or ""
    is_variable = node.tag != "mtext" and len(text) == 1 and text.isalpha() and node.get("mathvariant") != "normal"
    is_number = node.tag == "mn" and text.replace(".", "").isdecimal()
    return _run(text, not (is_variable or is_number))


def _is_upright_letter(node: Element) -> bool:
    return node.tag == "mi" and node.get("mathvariant") == "normal"


def _slot(name: str, nodes: Sequence[Element]) -> str:
    return f"<m:{name}>{_row(nodes) or _NOTHING}</m:{name}>"


def _sign(node: Element) -> str:
    """The operator or bracket that a node is, or that it hangs scripts on."""
    if (node.tag in _SCRIPTS or node.tag in _LIMITS) and len(node):
        node = node[0]
    return (node.text or "") if node.tag in ("mo", "mi") else ""


def _row(nodes: Sequence[Element]) -> str:
    """MathML lists brackets and large operators beside what they govern, and Office Math nests it within them."""
    written, at, after_operand = [], 0, False
    while at < len(nodes):
        node, sign, end = nodes[at], _sign(nodes[at]), at + 1
        is_between = sign in _BETWEEN_OPERANDS and node.tag in _TOKENS
        if sign in _LARGE_OPERATORS:
            end = _end_of_term(nodes, at + 1)
            written.append(_large_operator(node, nodes[at + 1 : end]))
        elif (closing := _closing(nodes, at)) is not None:
            end = closing + 1
            written.append(_bracketed(sign, nodes[at + 1 : closing], nodes[closing]))
        elif sign == "{" and [each.tag for each in nodes[end:]][:1] == ["mtable"]:  # cases
            signs = '<m:dPr><m:begChr m:val="{"/><m:endChr m:val=""/></m:dPr>'
            written.append(f"<m:d>{signs}{_slot('e', nodes[end : end + 1])}</m:d>")
            end += 1
        elif _is_upright_letter(node):
            while end < len(nodes) and _is_upright_letter(nodes[end]):
                end += 1
            written.append(_run("".join(each.text or "" for each in nodes[at:end]), True))
        elif is_between:
            before = "" if after_operand or (sign in "−-" and not written) else _NOTHING
            written.append(before + _run(sign) + (_NOTHING if end == len(nodes) else ""))
        elif each := office_math(node):
            is_function = len(sign) > 1 and sign.isalpha() and end < len(nodes)
            written.append(each + _run("\u2009", True) * (is_function and nodes[end].tag in ("mi", "mn", "msub")))
        after_operand, at = bool(written) and not is_between, end
    return "".join(written)


def _closing(nodes: Sequence[Element], start: int) -> int | None:
    """Where the bracket that opens at `start` is closed, if one does open there and is closed."""
    opening, depth = _sign(nodes[start]), 0
    if opening not in _CLOSING or nodes[start].tag not in _TOKENS:
        return None
    for at in range(start + 1, len(nodes)):
        if _sign(nodes[at]) == _CLOSING[opening]:
            if not depth:
                return None if nodes[at].tag in _LIMITS else at
            depth -= 1
        elif _sign(nodes[at]) == opening:
            depth += 1
    return None


def _end_of_term(nodes: Sequence[Element], at: int) -> int:
    while at < len(nodes) and _sign(nodes[at]) not in {*_RELATIONS, "+", "−", ",", ";"}:
        at = (_closing(nodes, at) or at) + 1
    return at


def _bracketed(opening: str, inside: Sequence[Element], closing: Element) -> str:
    signs = f'<m:dPr><m:begChr m:val="{opening}"/><m:endChr m:val="{_CLOSING[opening]}"/></m:dPr>'
    whole = f"<m:d>{signs}{_slot('e', inside)}</m:d>"
    return _scripted(whole, closing) if closing.tag in _SCRIPTS else whole


def _scripted(base: str, node: Element) -> str:
    places = _SCRIPTS[node.tag]
    name = "s" + "".join(each.title() for each in places)
    scripts = "".join(_slot(place, node[at : at + 1]) for at, place in enumerate(places, 1))
    return f"<m:{name}><m:e>{base or _NOTHING}</m:e>{scripts}</m:{name}>"


def _large_operator(node: Element, operand: Sequence[Element]) -> str:
    limits = dict(zip((_SCRIPTS | _LIMITS).get(node.tag, ()), node[1:], strict=False))
    place = "subSup" if _sign(node) in "∫∬∭∮" else "undOvr"
    hidden = "".join(f'<m:{each}Hide m:val="1"/>' for each in ("sub", "sup") if each not in limits)
    slots = "".join(_slot(each, [limits[each]]) if each in limits else f"<m:{each}/>" for each in ("sub", "sup"))
    properties = f'<m:naryPr><m:chr m:val="{_sign(node)}"/><m:limLoc m:val="{place}"/>{hidden}</m:naryPr>'
    return f"<m:nary>{properties}{slots}{_slot('e', operand)}</m:nary>"


def _with_limits(node: Element) -> str:
    whole = _row(node[:1])
    for place, limit in zip(_LIMITS[node.tag], node[1:], strict=False):
        base, sign = f"<m:e>{whole or _NOTHING}</m:e>", limit.text if limit.tag == "mo" else None
        if sign in _BARS:
            whole = f'<m:bar><m:barPr><m:pos m:val="{"top" if place == "sup" else "bot"}"/></m:barPr>{base}</m:bar>'
        elif sign in _ACCENTS and place == "sup":
            whole = f'<m:acc><m:accPr><m:chr m:val="{_ACCENTS[sign]}"/></m:accPr>{base}</m:acc>'
        else:
            name = "limUpp" if place == "sup" else "limLow"
            whole = f"<m:{name}>{base}{_slot('lim', [limit])}</m:{name}>"
    return whole
