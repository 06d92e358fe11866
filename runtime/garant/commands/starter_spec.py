"""Writes the text of a first spec for a network file, for `garant init`."""

import math
import os
import re
from fractions import Fraction
from pathlib import Path

from garant.core.results import Result
from garant.core.run import Run
from garant_compiler.importers import read_network
from garant_compiler.importers.records import Degrees, FileFault, Network, Request
from garant_compiler.sources import limits
from garant_compiler.sources.files import Files
from garant_dsl.diagnostics import error
from garant_dsl.source import Source, quoted
from garant_runtime.resources.budget import Budget
from garant_runtime.resources.bundle import Resources

_LENGTH = re.compile(r"(km|км|dist(ance)?|length|длина|довжина|расстояние|відстань)[\s_,(\[]*(km|км)?[)\]]?")
_TEMPLATE = """\
# Figures marked PLACEHOLDER are not data about your network. Replace each before you rely on a result.
title {title}

{channel}
  mttr: 12 h  # PLACEHOLDER
  source: "PLACEHOLDER: replace with your own fault records"
}}
component router {{
  mtbf: 200000 h  # PLACEHOLDER
  mttr: 2 h  # PLACEHOLDER
  source: "PLACEHOLDER: replace with the data sheet"
}}

# The file has {nodes} nodes and {links} links.{columns}
topology net {{
  links from {file} : {kind}
  nodes: router
}}

service route = net.between({first}, {second})

# State each clause of your Technical Assignment like this. `garant eval` shows the other indicators.
require "1.1 PLACEHOLDER: availability of one route": route.availability >= {limit} %
"""


def _link_kind(network: Network) -> tuple[str, str]:
    """Chooses the links' kind by what is known of their lengths. Gives the head of its declaration, and its use."""
    by_length = "channel fibre(length) {\n  failure_rate: 2 per 1000 km per year * length  # PLACEHOLDER"
    for key, name in network.link_sheet.columns.items():
        cells = [link.cells.get(key) for link in network.links]
        if _LENGTH.fullmatch(key) and all(isinstance(cell, Fraction) and cell >= 0 for cell in cells):
            return by_length, f"fibre(row[{quoted(name)}] * 1 km)  # check that this column is in km"
    if all(isinstance(node.degrees, Degrees) and not node.degrees.assumed_from for node in network.nodes):
        return (
            by_length,
            "fibre(1.5 * row.great_circle)  # PLACEHOLDER: how much longer a cable is than a straight line",
        )
    return "channel line {\n  mtbf: 5 year  # PLACEHOLDER", "line"


def _distant_nodes(network: Network) -> tuple[str, str]:
    """Chooses the ends of the sample route: the node with the most links, and one as many hops from it as any."""
    neighbours: dict[str, list[str]] = {}
    for a, b in (link.ends for link in network.links):
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    hub = max(neighbours, key=lambda name: len(neighbours[name]))
    order, seen = [hub], {hub}
    for name in order:
        order += [other for other in dict.fromkeys(neighbours[name]) if other not in seen]
        seen.update(neighbours[name])
    return hub, order[-1]


def starter_spec(data: Path, spec: Path, request: Request) -> tuple[str, Run]:
    """Gives the text of a spec for the file `data`, to be saved as `spec`, and a trial run of that text."""
    try:
        network = read_network(Files().read(data, None, limits.DATA_BYTES), request._replace(on_command_line=True))
    except FileFault as fault:
        raise error("file", None, f"`{data}`{fault.place}: {fault.message}", fault.hint) from None
    file = quoted(Path(os.path.relpath(data.resolve(), spec.resolve().parent)).as_posix())
    file += f" sheet {quoted(request.sheet)}" if request.sheet else ""
    file += f" columns {', '.join(map(quoted, request.columns))}" if request.columns else ""
    (channel, kind), (first, second) = _link_kind(network), _distant_nodes(network)
    columns = " ".join(", ".join(list(network.link_sheet.columns.values())[:12]).split())

    def text(limit: str) -> str:
        return _TEMPLATE.format(
            title=quoted(data.stem),
            channel=channel,
            nodes=len(network.nodes),
            links=len(network.links),
            columns=f" Each link's `row` has: {columns}." if columns else "",
            file=file,
            kind=kind,
            first=quoted(first),
            second=quoted(second),
            limit=limit,
        )

    run = Run(Source(str(spec), text("0")), {}, Resources(Budget(10)))
    found = run.attempt(run.compile(["route.unavailability"])[0])
    # A round limit that the placeholder figures meet, so that the first check passes.
    nines = math.floor(-math.log10(max(found.high, 1e-5) * 1.001)) if isinstance(found, Result) else 0
    return text(f"{100 - 10.0 ** (2 - nines):g}" if nines > 0 else "0"), run
