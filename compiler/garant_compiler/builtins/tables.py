"""The built-in function `rows`, which reads a table."""

from garant_compiler.builtins.data_files import load_data
from garant_compiler.evaluate import expect
from garant_compiler.evaluate.arguments import bind
from garant_compiler.evaluate.context import Context, Scope
from garant_compiler.evaluate.rows import Row
from garant_compiler.evaluate.values import Quantity, Value, as_text, list_of
from garant_compiler.importers.records import Request
from garant_compiler.ir import shapes
from garant_compiler.sources.files import ImportedText
from garant_dsl import syntax


def _sheet_name(context: Context, written: syntax.Expr, scope: Scope) -> str:
    """The name of a sheet, which may be written as a number, since sheets are often named for years."""
    name = context.evaluate(written, scope)
    if isinstance(name, Quantity) and name.shape == shapes.NUMBER:
        return as_text(name, written.span)
    return str(expect.text(name, written.span, "a sheet's name"))


def rows(context: Context, name: str, call: syntax.Call, scope: Scope) -> Value:
    """Evaluates `rows("file", sheet: "…")`, the list of a table's rows."""
    arguments, workspace = bind(name, call, ["file"], ["sheet"]), context.workspace
    span = arguments["file"].span
    written = expect.text(context.evaluate(arguments["file"], scope), span, "a file's name")
    sheet = _sheet_name(context, arguments["sheet"], scope) if "sheet" in arguments else None
    path = workspace.files.locate(written, written.source if isinstance(written, ImportedText) else workspace.spec)
    table = load_data(workspace, path, Request(str(written), "rows", sheet), span)
    if id(table) not in workspace.tables:
        workspace.tables[id(table)] = list_of((Row(table.row_sheet, record) for record in table.rows), call.span)
    return workspace.tables[id(table)]


TABLES = {"rows": rows}
