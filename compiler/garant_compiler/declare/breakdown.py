"""Takes a clause's condition apart into the conditions and figures that decide it."""

from collections.abc import Iterator, Mapping

from garant_compiler import ir
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.values import Computed, Quantity, Value, as_query
from garant_compiler.evaluate.wording.notes import Notes, Origin, Place
from garant_compiler.evaluate.wording.substitution import Substitution, on_one_line
from garant_compiler.ir import shapes
from garant_compiler.ir.comparing import ACCEPTED_SIGNS
from garant_dsl import syntax

_DEEPEST = 40
_FOLDS = ("min", "max", "sum", "mean")
_ARITHMETIC = ("+", "-", "*", "/", "^", "negate", "abs", "exp", "ln")
_TOP = Place({}, {})
_Guards = tuple[ir.Query, ...]


def _operation(query: ir.Query) -> ir.Operation | None:
    """What a query applies, also if it rests only on unknowns and so is a constant."""
    source = query.source if isinstance(query, ir.Uncertain) else query
    return source if isinstance(source, ir.Operation) and not isinstance(source, ir.Spread) else None


class Breakdown:
    """`lets` has the definition and the value of each `let` without parameters."""

    def __init__(self, notes: Notes, words: Substitution, lets: Mapping[str, tuple[syntax.Expr, Value]]) -> None:
        self._notes, self._words, self._lets = notes, words, lets
        self._names = {id(value.query): name for name, (_, value) in lets.items() if isinstance(value, Computed)}
        self._pieces: list[ir.Piece] = []
        self._texts: dict[int, str] = {}  # of the constant operands, by their identity
        self._positions: dict[object, int] = {}
        self._comparisons: dict[tuple[int, ...], ir.Comparison] = {}

    def of(self, condition: Computed, written: syntax.Expr, place: Place) -> tuple[ir.Piece, ...]:
        """The pieces, each after its parts. There are none for one indicator against a number."""
        if (
            isinstance(written, syntax.Binary)
            and written.operator in ACCEPTED_SIGNS
            and len(condition.comparisons) == 1
        ):
            (only,) = condition.comparisons
            if self._is_plain(only.left.query, written.left) and self._is_plain(only.right.query, written.right):
                return ()
        self._pieces, self._positions, self._texts = [], {}, {}
        self._comparisons = {(id(each.left.query), id(each.right.query)): each for each in condition.comparisons}
        if type(condition.query) is ir.Constant:
            figures = tuple(self._constants_in(written, place, 0))
            self._add(ir.Piece(self._words.text(written, place), condition.query, shapes.TRUTH, parts=figures))
        else:
            self._piece(condition.query, shapes.TRUTH, 0)
        return tuple(self._pieces)

    def _is_plain(self, side: ir.Query, written: syntax.Expr) -> bool:
        """Whether a comparison's own line says all that there is to say of this side."""
        if isinstance(written, syntax.Name) and written.text in self._lets:
            return isinstance(self._lets[written.text][0], syntax.Number) and not isinstance(side, ir.Operation)
        if isinstance(written, syntax.Call):
            return type(side) is ir.Measure
        return isinstance(written, syntax.Number | syntax.Member | syntax.Index) and type(side) is not ir.Operation

    def _add(self, piece: ir.Piece) -> int:
        self._pieces.append(piece)
        return len(self._pieces) - 1

    def _piece(self, query: ir.Query, shape: shapes.Shape, depth: int, guards: _Guards = ()) -> int:
        """Adds the piece of a query, unless it has one. `shape` is for a query whose own is not known."""
        if (key := (id(query), *map(id, guards))) not in self._positions:
            origin, name = self._notes.origin_of(query), self._names.get(id(query))
            text = self._words.text(origin.expression, origin.place) if origin else self._texts.get(id(query), "")
            piece = ir.Piece(name or text, query, origin.value.shape if origin else shape, guards=guards)
            if (operation := _operation(query)) and depth < _DEEPEST:
                piece = self._with_parts(piece, operation, depth + 1)
            at = self._add(piece._replace(formula=text) if name else piece)
            for shortcut in self._notes.shortcuts(query)[:_DEEPEST]:
                at = self._beside_its_constant(at, *shortcut)
            self._positions[key] = at
        return self._positions[key]

    def _beside_its_constant(self, at: int, written: syntax.Binary, place: Place) -> int:
        """Adds `false or X` or `true and X` for the piece of X, which is all that the compiler has kept of it."""
        truth = as_query(written.operator == "and", written.left.span).query
        left = self._add(ir.Piece(self._words.text(written.left, place), truth, shapes.TRUTH))
        whole = ir.Piece(self._words.text(written, place), self._pieces[at].query, shapes.TRUTH, written.operator)
        return self._add(whole._replace(parts=(left, at)))

    def _with_parts(self, piece: ir.Piece, operation: ir.Operation, depth: int) -> ir.Piece:
        sign, operands, origin = operation.operator, operation.operands, self._notes.origin_of(piece.query)
        if comparison := self._comparisons.get(tuple(map(id, operands))) if sign in ACCEPTED_SIGNS else None:
            written = origin.expression if origin else None
            sides = (written.left, written.right) if isinstance(written, syntax.Binary) else (None, None)
            parts = [
                self._side(side, each, origin.place if origin else _TOP, depth)
                for side, each in zip((comparison.left, comparison.right), sides, strict=True)
            ]
            return piece._replace(operator=sign, parts=tuple(parts), comparison=comparison)
        self._name_constants(operation, origin)
        if sign in _FOLDS:
            parts = [self._piece(each, piece.shape, depth, guards) for each, guards in _elements(operands, ())]
        elif sign in ("and", "or"):
            parts = [self._piece(each, shapes.TRUTH, depth) for each in self._chain(operation, (sign,))]
        elif sign in ("not", "if", "count"):
            parts = [self._piece(each, piece.shape, depth) for each in operands]
        elif sign in _ARITHMETIC or sign in ACCEPTED_SIGNS:
            figures = (each for each in self._chain(operation, _ARITHMETIC) if type(each) is not ir.Constant)
            parts = [self._piece(each, piece.shape, depth) for each in figures]
            parts += self._constants_in(origin.expression, origin.place, depth) if origin else ()
            sign = ""
        else:
            return piece
        return piece._replace(operator=sign, parts=tuple(parts))

    def _name_constants(self, operation: ir.Operation, origin: Origin | None) -> None:
        """A constant operand has no origin of its own, so it takes its text from its place in the operation."""
        if origin and len(written := _operands(origin.expression)) == len(operation.operands):
            for query, each in zip(operation.operands, written, strict=True):
                if type(query) is ir.Constant and not isinstance(each, syntax.ListOf):
                    self._texts[id(query)] = self._words.text(each, origin.place)

    def _chain(self, operation: ir.Operation, signs: tuple[str, ...]) -> Iterator[ir.Query]:
        """The operands of a run of these operators, each once. A `let` or a shortcut ends it, having more to show."""
        stack, seen = list(operation.operands[::-1]), set[int]()
        while stack:
            if id(query := stack.pop()) in seen:
                continue
            seen.add(id(query))
            inner = None if id(query) in self._names or self._notes.shortcuts(query) else _operation(query)
            is_unwritten = inner and inner.operator == "sum" and not self._notes.origin_of(query)  # that of a `mean`
            if inner and (inner.operator in signs or is_unwritten):
                self._name_constants(inner, self._notes.origin_of(query))
                stack += inner.operands[::-1]
            else:
                yield query

    def _side(self, side: ir.Figure, written: syntax.Expr | None, place: Place, depth: int) -> int:
        if type(side.query) is ir.Constant and written:
            return self._constant(side.query, side.shape, written, place, depth)
        return self._piece(side.query, side.shape, depth)

    def _constant(self, query: ir.Query, shape: shapes.Shape, written: syntax.Expr, place: Place, depth: int) -> int:
        """Adds a number that the compiler has worked out, with the figures that it was made of."""
        while isinstance(written, syntax.Group | syntax.ShownIn):
            written = written.inner if isinstance(written, syntax.Group) else written.value
        piece = ir.Piece(self._words.with_fields_named(written, place), query, shape)
        if isinstance(written, syntax.Name) and (argument := place.arguments.get(written.text)):
            return self._constant(query, shape, argument.expression, argument.place, depth)
        if isinstance(written, syntax.Name) and written.text not in place.variables and written.text in self._lets:
            written, place = self._lets[written.text][0], _TOP
            piece = piece if isinstance(written, syntax.Number) else piece._replace(formula=on_one_line(written.span))
        if depth >= _DEEPEST:
            return self._add(piece)
        if isinstance(written, syntax.Call) and (parts := self._constant_elements(written, shape, place, depth + 1)):
            return self._add(piece._replace(operator=written.callee.span.text, parts=tuple(parts)))
        figures = () if _is_a_figure(written) else self._constants_in(written, place, depth + 1)
        return self._add(piece._replace(parts=tuple(figures)))

    def _constant_elements(self, call: syntax.Call, shape: shapes.Shape, place: Place, depth: int) -> list[int]:
        """Those of a fold of constants. There are none unless all are known, or the wrong one might be picked."""
        if call.callee.span.text not in _FOLDS:
            return []
        found: list[tuple[syntax.Expr, Quantity, Place]] = []
        for argument in (each.value for each in call.arguments):
            for written in (
                [each.value for each in argument.elements] if isinstance(argument, syntax.ListOf) else [argument]
            ):
                if not (rounds := self._notes.constants_within(written, place)):
                    return []
                found += [(written, *each) for each in rounds]
        parts = []
        for written, value, inner in found:
            parts.append(at := self._constant(as_query(value, written.span).query, shape, written, inner, depth))
            own = (each for name, each in inner.variables.items() if place.variables.get(name) is not each)
            if row := next((each for each in own if isinstance(each, Row)), None):
                text = f"{self._pieces[at].text} ({row.sheet.file}, {row.record.where})"
                self._pieces[at] = self._pieces[at]._replace(text=text)
        return parts

    def _constants_in(self, written: syntax.Expr, place: Place, depth: int) -> Iterator[int]:
        """Adds the numbers that an expression takes by name, such as a `let` or the latency of a path."""
        stack = [written]
        while stack:
            node = stack.pop()
            if isinstance(node, syntax.Conditional) and (branch := self._notes.branch(node, place)):
                stack += [branch, node.condition]
                continue
            if not _is_a_figure(node):
                stack += _operands(node)[::-1]
                continue
            value: Value | None = self._notes.constant(node, place)
            if isinstance(node, syntax.Name) and node.text not in place.variables and node.text in self._lets:
                value = self._lets[node.text][1]
            if not isinstance(value, Quantity) or (text := self._words.text(node, place)).lstrip("-")[:1].isdigit():
                continue
            if text not in self._positions:
                shape = shapes.Numeric(value.shape.dimension, value.shape.flavour, value.shape.shown or value.typed)
                self._positions[text] = self._constant(as_query(value, node.span).query, shape, node, place, depth)
            yield self._positions[text]


def _is_a_figure(node: syntax.Expr) -> bool:
    """Whether it names a number, and is not arithmetic on others."""
    if isinstance(node, syntax.Call):
        return node.callee.span.text not in ("abs", "sqrt", "exp", "ln")
    return isinstance(node, syntax.Name | syntax.Member | syntax.Index)


def _operands(node: syntax.Expr) -> list[syntax.Expr]:
    match node:
        case syntax.Binary():
            return [node.left, node.right]
        case syntax.Conditional():
            return [node.condition, node.then, node.otherwise]
        case syntax.Call():
            return [each.value for each in node.arguments]
        case syntax.Group(inner=inner) | syntax.Unary(operand=inner) | syntax.ShownIn(value=inner):
            return [inner]
    return []


def _elements(operands: tuple[ir.Query, ...], guards: _Guards) -> Iterator[tuple[ir.Query, _Guards]]:
    """The elements of a fold, each with the computed conditions on which it is in its list."""
    for query in operands:
        if isinstance(query, ir.Operation) and query.operator in ("list", "join"):
            yield from _elements(query.operands, guards)
        elif isinstance(query, ir.Operation) and query.operator == "where":
            yield from _elements(query.operands[1:], (*guards, query.operands[0]))
        else:
            yield query, guards
