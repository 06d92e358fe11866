"""Generates the JSON Schema of the output, which is published as docs/output.schema.json."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from garant.output.json_documents.base import Document
from garant.output.json_documents.diff import DiffDocument
from garant.output.json_documents.findings import FindingsDocument
from garant.output.json_documents.margin import MarginDocument
from garant.output.json_documents.optimise import OptimiseDocument
from garant.output.json_documents.sweep import SweepDocument

# A document does not name its command, so the schema knows it by a key. No other document may gain that key.
DOCUMENT_BY_KEY: dict[str, type[Document]] = {
    "compared": DiffDocument,
    "points": SweepDocument,
    "margins": MarginDocument,
    "proof": OptimiseDocument,
}
# The first release of format 1 did not write these keys, and the results that it saved must stay valid.
LATER_KEYS = {
    "RequirementJson": ("name", "chance", "causes_cut_short", "condition", "cause_groups"),
    "BriefRequirementJson": ("name",),
    "CauseJson": ("through", "approximate", "low", "high", "is_main"),
    "DiffDocument": ("worst_cases",),
}


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: object) -> bool:
        return False  # a title would only repeat the key


def output_schema() -> dict[str, Any]:
    """Gives one schema for the output of all commands.

    It chooses the document with `if`. Extra keys are allowed, so with `anyOf` a faulty `diff` would pass as a `check`.
    """
    models: list[type[Document]] = [FindingsDocument, *DOCUMENT_BY_KEY.values()]
    references, definitions = models_json_schema(
        [(each, "serialization") for each in models], schema_generator=_Generator
    )
    for name, keys in LATER_KEYS.items():
        definition = definitions["$defs"][name]
        definition["required"] = [key for key in definition["required"] if key not in keys]
    choice = references[FindingsDocument, "serialization"]
    for key, model in reversed(DOCUMENT_BY_KEY.items()):
        choice = {"if": {"required": [key]}, "then": references[model, "serialization"], "else": choice}
    return {
        "$schema": _Generator.schema_dialect,
        "title": "Garant's JSON output",
        "description": "What a command prints with `--format json`. Later releases may add keys to any object.",
        **choice,
        **definitions,
    }
