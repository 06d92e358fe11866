"""Opens a spec for `sweep`, `margin` and `optimise`."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from garant.commands.running import compiling, resources_of
from garant.explore.explorer import Explorer


def open_explorer(
    options: Namespace, expressions: Sequence[str], judged: bool, needs_requirements: bool = True
) -> Explorer:
    """Compiles the spec that the options name. Each point computes `expressions` and, if `judged`, the verdicts."""
    with compiling():
        return Explorer(
            Path(options.spec), dict(options.set), expressions, judged, resources_of(options), needs_requirements
        )
