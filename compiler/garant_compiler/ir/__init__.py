"""The intermediate representation: all that the runtime and the reports know of a spec.

Times are in hours, lengths in kilometres, sizes in bits.
"""

from garant_compiler.ir.fault_trees import FaultTree
from garant_compiler.ir.model import Comparison, Figure, InputFile, Model, Piece, Requirement, Spread, Subject
from garant_compiler.ir.parameters import Binding, Variable
from garant_compiler.ir.queries import Constant, Measure, Operation, Query
from garant_compiler.ir.routes import FoundRoute
from garant_compiler.ir.system import (
    NOTHING_HELD,
    Carried,
    Connectivity,
    Coverage,
    Crews,
    Gate,
    Given,
    Held,
    Holdup,
    Item,
    Kind,
    Link,
    Node,
    Not,
    Overhead,
    Pool,
    Risk,
    Spares,
    Standby,
    Threshold,
    Topology,
    WithFigures,
)
from garant_compiler.ir.tasks import Distribution, Instruction, Level, Task
from garant_compiler.ir.traffic import Bundle, Traffic
from garant_compiler.ir.unknowns import Uncertain, Unknown

__all__ = [
    "NOTHING_HELD",
    "Binding",
    "Bundle",
    "Carried",
    "Comparison",
    "Connectivity",
    "Constant",
    "Coverage",
    "Crews",
    "Distribution",
    "FaultTree",
    "Figure",
    "FoundRoute",
    "Gate",
    "Given",
    "Held",
    "Holdup",
    "InputFile",
    "Instruction",
    "Item",
    "Kind",
    "Level",
    "Link",
    "Measure",
    "Model",
    "Node",
    "Not",
    "Operation",
    "Overhead",
    "Piece",
    "Pool",
    "Query",
    "Requirement",
    "Risk",
    "Spares",
    "Spread",
    "Standby",
    "Subject",
    "Task",
    "Threshold",
    "Topology",
    "Traffic",
    "Uncertain",
    "Unknown",
    "Variable",
    "WithFigures",
]
