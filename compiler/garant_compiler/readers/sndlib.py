"""SNDlib's native format."""

import re

from garant_compiler.readers.records import FileFault, RawLink, RawNetwork, RawNode, Request
from garant_compiler.readers.text import decode_data

_FORMS = {
    "NODES": (r"([^\s()]+)(?: \( (\S+) (\S+) \))?", "id ( longitude latitude )"),
    "LINKS": (
        r"(\S+) \( (\S+) (\S+) \) (\S+) (\S+) (\S+) (\S+) \(((?: [^\s()]+ [^\s()]+)*) \)",
        "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    ),
    "DEMANDS": (
        r"(\S+) \( (\S+) (\S+) \) (\S+) (\S+) (\S+)",
        "id ( source target ) routing_unit value max_path_length",
    ),
}
_LINK_COLUMNS = ("pre_installed_capacity", "pre_installed_capacity_cost", "routing_cost", "setup_cost")


def read(data: bytes, request: Request) -> RawNetwork:
    network, section, depth = RawNetwork(), "", 0
    for number, line in enumerate(decode_data(data, network.warnings).split("\n"), 1):
        words, where = re.findall(r"[()]|[^\s()]+", line.partition("#")[0]), f"line {number}"
        if not words or line.lstrip().startswith("?"):
            continue
        if not depth:
            if words[1:] not in (["("], ["(", ")"]):
                raise FileFault("a section should start here", "such as `NODES (`", where)
            section = words[0]
        elif section in _FORMS and words != [")"]:
            if not (match := re.fullmatch(_FORMS[section][0], " ".join(words))):
                raise FileFault(f"this is not a record of {section}", f"the form is `{_FORMS[section][1]}`", where)
            _add(network, section, match.groups(), where)
        depth = max(depth + words.count("(") - words.count(")"), 0)
    if depth:
        raise FileFault(f"its section {section} is not closed", "the file may have been cut short")
    return network


def _add(network: RawNetwork, section: str, fields: tuple[str, ...], where: str) -> None:
    if section == "NODES":
        network.nodes.append(RawNode(fields[0], [("longitude", fields[1]), ("latitude", fields[2])], where))
        return
    name, source, target, *rest = fields
    attributes: list[tuple[str, object]] = [("id", name)]
    if section == "LINKS":
        modules = rest.pop().split()
        attributes += [
            *zip(_LINK_COLUMNS, rest, strict=True),
            ("module_capacities", modules[::2]),
            ("module_costs", modules[1::2]),
        ]
        network.links.append(RawLink((source, target), attributes, where))
    else:
        attributes += zip(("routing_unit", "value", "max_path_length"), rest, strict=True)
        network.demands.append(RawLink((source, target), attributes, where))
