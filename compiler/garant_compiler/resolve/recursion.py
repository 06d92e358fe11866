"""Finds the functions that call themselves, directly or through other declarations, in any branch."""

from collections import deque
from collections.abc import Callable
from functools import cache

from garant_compiler.resolve.symbols import Resolution
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic
from garant_dsl.tree_walks import nodes_in

_HINT = "there is no recursion: repeat with `for`, as in `sum([… for k in 1..n])`"


def report_recursion(resolution: Resolution) -> None:
    """Adds an error for each cycle through a function, and notes the declarations on it as `recursive`."""
    declarations = resolution.declarations

    @cache
    def uses(name: str) -> list[syntax.Name]:
        """The declared names in a declaration's body."""
        declaration = declarations[name]
        return [
            node
            for node in nodes_in([declaration])
            if isinstance(node, syntax.Name) and node is not declaration.name and node.text in declarations
            if (symbol := resolution.references.get(node.span)) and symbol.span == declarations[node.text].name.span
        ]

    for name, declaration in declarations.items():
        if declaration.is_function and name not in resolution.recursive and (way := _way_back(name, uses)):
            steps = [each.text for each in way]
            resolution.recursive.update(steps)
            message = f"the function `{name}` calls itself: {' → '.join([name, *steps])}"
            resolution.declaration_errors.append(Diagnostic("cycle", message, _HINT, way[-1].span))


def _way_back(start: str, uses: Callable[[str], list[syntax.Name]]) -> list[syntax.Name]:
    """The shortest chain of uses that leads from a declaration to itself, or an empty one."""
    came_by: dict[str, tuple[str, syntax.Name]] = {}
    waiting = deque([start])
    while waiting and start not in came_by:
        name = waiting.popleft()
        for use in uses(name):
            if use.text not in came_by:
                came_by[use.text] = name, use
                waiting.append(use.text)
    way: list[syntax.Name] = []
    name = start
    while name in came_by and not (way and name == start):
        name, use = came_by[name]
        way.append(use)
    return way[::-1]
