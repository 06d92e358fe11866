"""Copies a DataFrame, a list of dicts or a networkx graph into bytes, which then stand in for a file.

`garant_compiler.importers.memory` describes and reads them. Neither pandas nor networkx is imported here: whoever
has one of their objects has imported them already.
"""

import dataclasses
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Set
from datetime import date, datetime, timedelta
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

import numpy as np

from garant_compiler.importers.cells import iso_text, name_text
from garant_compiler.sources.files import MemoryData
from garant_dsl.diagnostics import SpecError, error

_Object = dict[str, Any]
_FORMS = "give a pandas DataFrame, a list of dicts, a networkx graph, or a dict with a table for each sheet"


def snapshot(name: str, value: object) -> MemoryData:
    """Copies the value that `data` has for a file. Raises SpecError if it is neither a table nor a graph."""
    what = f'data["{name}"]'
    if _is_a(value, "networkx", "Graph"):
        document = _graph(what, value)
    elif isinstance(value, Mapping) and value:
        document = {"sheets": {str(sheet): _table(f"{what}[{sheet!r}]", each) for sheet, each in value.items()}}
    else:
        document = _table(what, value)
    return MemoryData(json.dumps(document, separators=(",", ":")).encode())


def _is_a(value: object, library: str, *classes: str) -> bool:
    return isinstance(value, tuple(filter(None, (getattr(sys.modules.get(library), each, None) for each in classes))))


def _wrong(what: str, value: object, expected: str, hint: str = _FORMS) -> SpecError:
    return error("usage", None, f"`{what}` is of the type `{type(value).__name__}`, not {expected}", hint)


def _table(what: str, value: Any) -> _Object:
    if _is_a(value, "pandas", "Series"):
        return _frame(value.to_frame("value" if value.name is None else value.name))
    if _is_a(value, "pandas", "DataFrame"):
        return _frame(value)
    if isinstance(value, str | bytes | os.PathLike | Mapping | Set) or not isinstance(value, Iterable):
        raise _wrong(what, value, "a table")
    records = [_record(f"{what}[{at}]", each) for at, each in enumerate(value)]
    columns = list(dict.fromkeys(name for record in records for name in record))
    return {
        "form": "list",
        "columns": list(map(_label, columns)),
        "index": [],
        "places": [f"[{at}]" for at in range(len(records))],
        "rows": [[_cell(record.get(name)) for name in columns] for record in records],
    }


def _record(what: str, value: Any) -> Mapping[Any, Any]:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    found = value._asdict() if isinstance(value, tuple) and hasattr(value, "_asdict") else value
    if not isinstance(found, Mapping):
        raise _wrong(what, value, "a dict", f"{_FORMS}; `pandas.DataFrame(…)` makes a table of a dict of columns")
    return found


def _frame(frame: Any) -> _Object:
    columns = [_column(frame.iloc[:, at]) for at in range(frame.shape[1])]
    index = [
        {"name": _label(name), "labels": _column(frame.index.get_level_values(at))}
        for at, name in enumerate(frame.index.names)
    ]
    labels = zip(*(level["labels"] for level in index), strict=True)
    places = [", ".join(map(name_text, each)) for each in labels]
    return {
        "form": "DataFrame",
        "columns": list(map(_label, frame.columns)),
        "index": index,
        "places": places if len(set(places)) == len(places) else [f"iloc[{at}]" for at in range(len(places))],
        "rows": list(zip(*columns, strict=True)) if columns else [()] * len(places),
    }


def _column(values: Any) -> list[Any]:
    """The cells of a Series or an Index. `tolist` is quicker, but gives a short float digits that it never had."""
    if _is_a(values.dtype, "pandas", "CategoricalDtype"):
        labels = [*_column(values.dtype.categories), None]  # a gap has the code -1
        return [labels[code] for code in values.array.codes.tolist()]
    is_quick = isinstance(values.dtype, np.dtype) and (values.dtype.kind in "iubO" or values.dtype == np.float64)
    return list(map(_cell, values.tolist() if is_quick else values.array))


def _label(name: object) -> Any:
    """A column's name. The tiers of a MultiIndex are joined by spaces."""
    if isinstance(name, tuple):
        return " ".join(filter(None, (name_text(_label(each)) for each in name)))
    return str(name) if isinstance(cell := _cell(name), dict | list) else cell


def _node(node: object) -> Any:
    """A node of a graph, which may be any object. A tuple is named as networkx writes it to GraphML."""
    if isinstance(node, tuple):
        return str(tuple(map(_node, node)))
    return str(node) if isinstance(cell := _cell(node), dict | list) else cell


def _graph(what: str, graph: Any) -> _Object:
    def attributes(own: Mapping[Any, Any]) -> list[tuple[str, Any]]:
        return [(name_text(_label(name)), _cell(value)) for name, value in own.items()]

    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    demands = graph.graph.get("demands")
    if demands is not None:
        if not (isinstance(demands, Mapping) and all(isinstance(each, Mapping) for each in demands.values())):
            raise _wrong(f'{what}.graph["demands"]', demands, "a dict of dicts", "write `{source: {target: amount}}`")
        demands = [(_node(a), _node(b), _cell(amount)) for a, row in demands.items() for b, amount in row.items()]
    return {
        "directed": graph.is_directed(),
        "nodes": [(_node(node), attributes(own)) for node, own in graph.nodes(data=True)],
        "edges": [(_node(a), _node(b), _node(key[0]) if key else None, attributes(own)) for a, b, *key, own in edges],
        "demands": demands,
    }


def _cell(value: Any, is_inner: bool = False) -> Any:
    """A value as a JSON cell. Every sort of missing value becomes None, and a moment becomes its ISO 8601 text."""
    if type(value) is float:
        return None if math.isnan(value) else value
    if value is None or type(value) in (str, bool):
        return value
    if isinstance(value, Enum):
        return _cell(value.value, is_inner)
    if isinstance(value, np.generic):
        return _numpy_cell(value)
    if isinstance(value, int):
        return int(value) if abs(value) < 10**300 else {"unreadable": "is too large a number"}
    if value is np.ma.masked or any(value is getattr(sys.modules.get("pandas"), gap, None) for gap in ("NA", "NaT")):
        return None
    if isinstance(value, float | Decimal):
        return _cell(int(value) if isinstance(value, Decimal) and _is_whole(value) else float(value))
    if isinstance(value, Fraction):
        return _cell(int(value)) if value.denominator == 1 else {"number": str(value)}
    if isinstance(value, date):
        return iso_text(value) if isinstance(value, datetime) else value.isoformat()
    if isinstance(value, timedelta):
        return {"seconds": str(Fraction(value // timedelta(microseconds=1), 10**6))}
    if isinstance(value, np.ndarray) and not value.ndim:
        return _cell(value[()], is_inner)
    if isinstance(value, list | tuple | Set | np.ndarray) and not is_inner:
        cells = [_cell(each, is_inner=True) for each in value]
        return sorted(cells, key=str) if isinstance(value, Set) else cells
    # An object with a text of its own, such as an address or a UUID, would be saved to a file as that text.
    has_text = any("__str__" in vars(each) for each in type(value).__mro__[:-1])
    if has_text and not isinstance(value, bytes | bytearray | np.ndarray):
        return str(value)
    return {"unreadable": f"is of the type `{type(value).__name__}`"}


def _is_whole(number: Decimal) -> bool:
    return number.is_finite() and number.adjusted() < 300 and number == number.to_integral_value()


def _numpy_cell(value: Any) -> Any:
    if isinstance(value, np.datetime64 | np.timedelta64):
        if np.isnat(value):
            return None
        if isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            return {"unreadable": "is a duration of no fixed length"}
        found = value.astype(f"{value.dtype.kind}8[us]").item()
        return {"unreadable": "is too far from the present"} if isinstance(found, int) else _cell(found)
    # By its text, a float32 0.1 stays 0.1.
    return _cell(float(str(value)) if isinstance(value, np.floating) else value.item())
