"""Graphviz's DOT language."""

import re
from itertools import pairwise
from typing import NamedTuple

from garant_compiler import limits
from garant_compiler.readers.cells import name_text
from garant_compiler.readers.records import FileFault, RawLink, RawNetwork, RawNode, Request
from garant_compiler.readers.text import decode_data

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|/\*.*?(?:\*/|\Z)|\#[^\n]*)
    |"(?P<quoted>(?:[^"\\]|\\.)*+)"
    |<(?P<html>(?:[^<>]|<[^<>]*+>)*+)>
    |(?P<word>-?(?:\.[0-9]+|[0-9]+\.[0-9]*)|-?(?:\w|[^\x00-\x7f])+)
    |(?P<sign>--|->|.)""",
    re.S | re.X,
)
_KEYWORDS = ("strict", "graph", "digraph", "subgraph", "node", "edge")
Attributes = dict[str, str]


class _Token(NamedTuple):
    type: str  # a keyword, a sign, or "id"
    text: str
    line: int


def _tokens(text: str) -> list[_Token]:
    tokens: list[_Token] = []
    line = 1
    for match in _TOKEN.finditer(text):
        group, word = match.lastgroup or "", match[match.lastgroup or 0]
        if (word in '"<' and group == "sign") or len(tokens) > limits.CELLS:
            raise FileFault(
                "a string is not closed, or the file is past the limit in size", "correct it", f"line {line}"
            )
        if group == "quoted":
            word = word.replace("\\\n", "").replace('\\"', '"')
        if group != "skip":
            is_keyword = group == "word" and word.lower() in _KEYWORDS
            kind = word if group == "sign" else word.lower() if is_keyword else "id"
            tokens.append(_Token(kind, re.sub("<[^<>]*>", " ", word) if group == "html" else word, line))
        line += match[0].count("\n")
    return [*tokens, _Token("end", "the end of the file", line)][::-1]


class _Parser:
    def __init__(self, text: str, network: RawNetwork) -> None:
        self._tokens, self.network = _tokens(text), network
        self.nodes: dict[str, tuple[Attributes, int]] = {}

    def take(self, *types: str) -> _Token | None:
        return self._tokens.pop() if self._tokens[-1].type in types else None

    def need(self, *types: str) -> _Token:
        if token := self.take(*types):
            return token
        found = self._tokens[-1]
        raise FileFault(
            f"`{found.text[:40]}` cannot stand here in DOT",
            "put a name with spaces or signs in quotes",
            f"line {found.line}",
        )

    def _id(self) -> str:
        text = self.need("id").text
        while self.take("+"):
            text += self.need("id").text
        return text

    def _attributes(self) -> Attributes:
        found = {}
        while self.take("["):
            while not self.take("]"):
                name = self._id()
                found[name] = self._id() if self.take("=") else "true"
                self.take(",", ";")
        return found

    def body(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        """Reads from `{` to `}`, and returns the nodes that it names."""
        if depth > limits.STRUCTURE_DEPTH:
            raise FileFault("its subgraphs are nested past the limit", "flatten them")
        self.need("{")
        defaults = dict(defaults)
        named: dict[str, None] = {}
        while not self.take("}"):
            if self.take(";", ","):
                continue
            if keyword := self.take("graph", "node", "edge"):
                defaults[keyword.type] = defaults.get(keyword.type, {}) | self._attributes()
            elif self._tokens[-1].type == "id" and self._tokens[-2].type == "=":
                self._id(), self.take("="), self._id()
            else:
                named |= dict.fromkeys(self._statement(defaults, depth))
        return list(named)

    def _operand(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        if self.take("subgraph"):
            self.take("id")
        if self._tokens[-1].type == "{":
            return self.body(defaults, depth + 1)
        names: list[str] = []
        line = self._tokens[-1].line
        while not names or (self._tokens[-1].type == "," and self._tokens[-2].type == "id" and self.take(",")):
            names.append(name_text(self._id()))
            self.nodes.setdefault(names[-1], (dict(defaults.get("node", {})), line))
            while self.take(":"):  # a port
                self._id()
        return names

    def _statement(self, defaults: dict[str, Attributes], depth: int) -> list[str]:
        line, arrows = self._tokens[-1].line, []
        operands = [self._operand(defaults, depth)]
        while arrow := self.take("--", "->"):
            arrows.append(arrow.type)
            operands.append(self._operand(defaults, depth))
        own = self._attributes()
        for name in operands[0] if not arrows else ():
            self.nodes[name][0].update(own)
        attributes = defaults.get("edge", {}) | own
        for sign, (left, right) in zip(arrows, pairwise(operands), strict=True):
            if len(self.network.links) + len(left) * len(right) > limits.RECORDS:
                raise FileFault(
                    f"its links are past the limit of {limits.RECORDS:,}",
                    "keep only what the spec uses",
                    f"line {line}",
                )
            directed = sign == "->" and attributes.get("dir") not in ("both", "none")
            self.network.links += [
                RawLink((a, b), list(attributes.items()), f"line {line}", directed) for a in left for b in right
            ]
        return [name for operand in operands for name in operand]


def read(data: bytes, request: Request) -> RawNetwork:
    network = RawNetwork()
    parser = _Parser(decode_data(data, network.warnings), network)
    is_strict = parser.take("strict")
    parser.need("graph", "digraph")
    parser.take("id")
    parser.body({}, 0)
    parser.need("end")
    for name, (attributes, line) in parser.nodes.items():
        label = re.sub(r"\\[nlr]", " ", attributes.pop("label", "").replace("\\N", name))
        network.nodes.append(RawNode(name, [("label", label), *attributes.items()], f"line {line}"))
    if is_strict:
        merged: dict[object, RawLink] = {}
        for link in network.links:
            first = merged.setdefault(key := link.ends if link.directed else frozenset(link.ends), link)
            merged[key] = first._replace(attributes=list((dict(first.attributes) | dict(link.attributes)).items()))
        if len(merged) < len(network.links):
            network.warnings.append(
                FileFault(
                    "the graph is `strict`, so its repeated links are one link", "remove `strict` to keep them apart"
                )
            )
        network.links = list(merged.values())
    return network
