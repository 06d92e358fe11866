"""The compiler's entry: a spec in, a model out, and further expressions compiled against it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from garant_compiler import ir
from garant_compiler.builtins.combinators import COMBINATORS, vote
from garant_compiler.builtins.constants import CONSTANTS
from garant_compiler.builtins.distributions import DISTRIBUTIONS
from garant_compiler.builtins.functions import FUNCTIONS
from garant_compiler.builtins.members import index_of, member_of
from garant_compiler.declare.declarers import DECLARERS, describe_declaration
from garant_compiler.declare.spare_warnings import warn_of_shared_spares
from garant_compiler.declare.statements import compile_statement
from garant_compiler.evaluate import logic
from garant_compiler.evaluate.context import Language, Scope
from garant_compiler.evaluate.evaluator import Evaluator
from garant_compiler.evaluate.faults import Faults, try_each
from garant_compiler.evaluate.structures import Structure, representative_gate
from garant_compiler.evaluate.values import Quantity, Value, as_query
from garant_compiler.evaluate.variables import VariableNumber
from garant_compiler.evaluate.workspace import Workspace
from garant_compiler.ir.depth import deep_stack
from garant_compiler.ir.parameters import Parameter
from garant_compiler.sources.files import Files
from garant_compiler.sources.loading import Loader
from garant_dsl import syntax
from garant_dsl.diagnostics import Diagnostic, SpecError, did_you_mean, error, listing
from garant_dsl.parser import parse_expression
from garant_dsl.source import Source, Span, name_key

_LANGUAGE = Language(
    functions={**FUNCTIONS, **COMBINATORS, **DISTRIBUTIONS},
    constants=CONSTANTS,
    declarers=DECLARERS,
    member_of=member_of,
    index_of=index_of,
    vote=vote,
)


class Compilation:
    """A compiled spec. Raises SpecError with every error and warning found, if there is an error.

    `settings` replace the values of `let`s. The `let`s in `parameters` can later take other values through `binding`,
    and it is an error for one of them to reach anything but failure data.
    """

    def __init__(
        self,
        source: Source,
        settings: Mapping[str, str] | None = None,
        files: Files | None = None,
        parameters: Collection[str] = (),
    ) -> None:
        self.source = source
        self._workspace = Workspace(files or Files())
        self._workspace.parameters.by_name = {name: Parameter(name) for name in parameters}
        self._evaluator = Evaluator(self._workspace, _LANGUAGE)
        self._names = self._evaluator.names
        self._title, self._about = Path(source.name).stem, ""
        self._requirements: list[ir.Requirement] = []
        self._figures: list[ir.Figure] = []
        self._model: ir.Model | None = None
        with self._reporting() as faults:
            loader = Loader(self._workspace.files, source)
            faults.add(*loader.diagnostics)
            self._names.incomplete = loader.incomplete
            self._declare(loader.statements, settings or {}, faults)
            self._state(loader.statements, faults)
            warn_of_shared_spares(self._workspace)
            logic.warn_of_never_equal(self._workspace)
        self.warnings: tuple[Diagnostic, ...] = tuple(_in_order(self._workspace.faults.found))

    @contextmanager
    def _reporting(self) -> Iterator[Faults]:
        faults = self._workspace.faults = Faults()
        with deep_stack(), suppress(SpecError), faults.caught():
            yield faults
        if faults.failed:
            raise SpecError(*_in_order(faults.found))

    def _declare(self, statements: list[syntax.Node], settings: Mapping[str, str], faults: Faults) -> None:
        for statement in statements:
            if isinstance(statement, syntax.Declaration):
                with faults.caught():
                    self._names.declare(statement)
        for name, text in settings.items():
            with faults.caught():
                self._replace_let(name_key(name), text)
        for name, declaration in self._names.declarations.items():
            with faults.caught():
                self._record(declaration, self._names.check(name, declaration.name.span))

    def _replace_let(self, name: str, text: str) -> None:
        span = _whole(Source(f"--set {name}", text))
        lets = [each for each in self._names.declarations if self._evaluator.is_let(each)]
        if name not in lets:
            hint = did_you_mean(name, lets, f"it has {listing(lets)}" if lets else "only a `let` can be set")
            raise error("unknown-name", span, f"the spec has no `let {name}` to set", hint)
        old = self._names.declarations[name]
        self._names.declarations[name] = syntax.Definition(
            old.span, "let", old.name, (), old.about, parse_expression(span)
        )

    def _record(self, declaration: syntax.Declaration, value: object) -> None:
        """Parts, services and topologies record themselves as they are built."""
        if declaration.keyword in ("let", "channel", "component", "redundancy"):
            label = declaration.name.text
            if declaration.parameters:
                label += f"({', '.join(parameter.text for parameter in declaration.parameters)})"
            gate = None
            if isinstance(value, Structure) and declaration.keyword != "let":
                gate = representative_gate(self._workspace, value, declaration.name.span)
            self._workspace.subjects.append(describe_declaration(declaration, label, gate))

    def _state(self, statements: list[syntax.Node], faults: Faults) -> None:
        titles = [statement for statement in statements if isinstance(statement, syntax.Title)]
        with faults.caught():
            if len(titles) > 1:
                raise error("repeated", titles[1].span, "the spec has a second `title`", "keep one of them")
            if titles:
                self._title, self._about = self._evaluator.text(titles[0].text, Scope()), titles[0].about
        for statement in statements:
            if isinstance(statement, syntax.Statement):
                with faults.caught():
                    for compiled in compile_statement(self._evaluator, statement):
                        if isinstance(compiled, ir.Requirement):
                            self._requirements.append(compiled)
                        else:
                            self._figures.append(compiled)
                    faults.add(*self._names.unknown_names(statement, set()))

    def expressions(self, texts: Sequence[str]) -> list[ir.Figure]:
        """Compiles expressions in the scope of the spec. What they give cause for is added to `warnings`."""

        def compile_one(text: str) -> ir.Figure:
            self._workspace.repetitions = self._workspace.items = self._workspace.steps = 0
            expression = parse_expression(_whole(Source("<expression>", text)))
            computed = as_query(self._evaluator.evaluate(expression, Scope()), expression.span)
            return ir.Figure(label=text, query=computed.query, shape=computed.shape, span=expression.span)

        figures, known = [], len(self._workspace.gates)
        with self._reporting() as faults:
            figures += try_each(compile_one, texts)
            if len(self._workspace.gates) > known:
                warn_of_shared_spares(self._workspace)
        self.warnings += tuple(each for each in faults.found if each not in self.warnings)
        return figures

    def value_of(self, expression: syntax.Expr) -> Value:
        """What an expression is at compile time, in the scope of the spec."""
        with self._reporting():
            return self._evaluator.evaluate(expression, Scope())

    def binding(self, settings: Mapping[str, str]) -> ir.Binding | None:
        """For `Model.rebound`: these values of all the parameters. None if they need a compilation of their own."""
        values, self._workspace.steps = {}, 0
        for name in self._workspace.parameters.by_name:
            span = _whole(Source(f"--set {name}", settings[name]))
            try:
                written, usual = parse_expression(span), self._names.check(name, span)
                # Any other expression might have effects of its own, such as warnings.
                number = self._evaluator.evaluate(written, Scope()) if isinstance(written, syntax.Number) else None
            except SpecError:
                return None
            assert isinstance(usual, VariableNumber)
            if not isinstance(number, Quantity) or number.shape != usual.present.shape:
                return None
            values[name] = number.value
        return self._workspace.parameters.bind(values)

    @property
    def model(self) -> ir.Model:
        """The spec, with the gates that the expressions compiled so far need."""
        workspace = self._workspace
        if self._model is None or len(self._model.gates) < len(workspace.gates):
            self._model = ir.Model(
                title=self._title,
                about=self._about,
                gates=tuple(workspace.gates),
                labels=workspace.labels,
                topologies=tuple(workspace.topologies),
                traffics=tuple(workspace.traffics),
                tasks=tuple(workspace.tasks),
                subjects=self._model.subjects if self._model else tuple(workspace.subjects),
                requirements=tuple(self._requirements),
                figures=tuple(self._figures),
                files=workspace.files.digests(Path(self.source.name)),
            )
        return self._model


def _whole(source: Source) -> Span:
    return Span(source, 0, len(source.text))


def _in_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    files = list(dict.fromkeys(each.file for each in diagnostics))
    return sorted(diagnostics, key=lambda each: (files.index(each.file), each.span.start if each.span else 0))
