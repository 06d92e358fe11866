"""The intermediate representation: all that the runtime and the reports know of a spec.

Times are in hours, lengths in kilometres, sizes in bits.
"""

from garant_compiler.ir.model import Figure, InputFile, Model, Requirement, Subject
from garant_compiler.ir.queries import Constant, Measure, Operation, Query
from garant_compiler.ir.system import (
    Connectivity,
    Gate,
    Item,
    Kind,
    Link,
    Node,
    Overhead,
    Risk,
    Threshold,
    Topology,
)

__all__ = [
    "Connectivity",
    "Constant",
    "Figure",
    "Gate",
    "InputFile",
    "Item",
    "Kind",
    "Link",
    "Measure",
    "Model",
    "Node",
    "Operation",
    "Overhead",
    "Query",
    "Requirement",
    "Risk",
    "Subject",
    "Threshold",
    "Topology",
]
