"""`oddpath compare`."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from oddpath_client.cli.asking import asks
from oddpath_client.cli.input_options import Input
from oddpath_client.cli.options import flag
from oddpath_client.cli.session import Session
from oddpath_client.questions.compare import CompareQuestion
from oddpath_client.questions.schemes.several import SchemeSet


@dataclass(frozen=True)
class _Schemes(Input):
    """Several schemes in the place of one, for a `Session`."""

    file: Annotated[list[Path], Argument(metavar="SCHEME...", help="The .toml schemes.")]  # type: ignore[assignment]

    @cached_property
    def scheme(self) -> Any:
        return SchemeSet.of(self.file)


@asks(
    CompareQuestion,
    input=_Schemes,
    time_limit=flag("The time for each equilibrium. By default there is none.", "SECONDS", min=0),
)
def compare(session: Session) -> None:
    """Set schemes beside doing nothing, on one map and one demand.

    A .pdf or .html from --output is a paper with the table, and maps on a common scale. Schemes on
    different maps are refused, unless --map names one. Without a trip table, it estimates the
    trips and ignores congestion.
    """
    session.answer()
