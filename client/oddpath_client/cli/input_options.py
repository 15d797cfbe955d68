"""The options that say how to read the network's file."""

from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from oddpath_client.errors import InvalidInputError
from oddpath_client.formats import PROFILES, READ_FORMATS, read_graph
from oddpath_client.graph import Graph

if TYPE_CHECKING:
    from oddpath_client.questions.schemes.scheme import Scheme


def _reading(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Reading the file", **settings)


@dataclass(frozen=True)
class Input:
    file: Annotated[
        Path, Argument(metavar="FILE", help="The network, - for standard input, or a .toml scheme.")
    ]
    map: Annotated[
        Path | None, _reading(metavar="FILE", help="With a scheme: another map to take instead.")
    ] = None
    format: Annotated[
        str | None,
        _reading(
            metavar="NAME",
            help=f"If it is not recognised: {', '.join(READ_FORMATS)}.",
            autocompletion=lambda: READ_FORMATS,
        ),
    ] = None
    nodes: Annotated[
        Path | None,
        _reading(metavar="FILE", help="The vertices' coordinates, if not found beside the file."),
    ] = None
    weight: Annotated[
        str | None,
        _reading(
            metavar="COLUMN",
            help="The column of weights, 'time' for seconds of travel, or 'unit' to count edges.",
        ),
    ] = None
    directed: Annotated[
        bool | None,
        _reading("--directed/--undirected", help="Keep to one-way edges, or ignore direction."),
    ] = None
    profile: Annotated[
        str | None,
        _reading(
            metavar="NAME",
            help=f"Whose streets to read: {', '.join(PROFILES)}. OpenStreetMap's default is drive.",
            autocompletion=lambda: PROFILES,
        ),
    ] = None
    vehicle_weight: Annotated[
        float | None, _reading(metavar="TONNES", help="Leave out streets with a lower limit.")
    ] = None
    vehicle_height: Annotated[
        float | None, _reading(metavar="METRES", help="Leave out streets with a lower limit.")
    ] = None
    seal: Annotated[
        bool, _reading("--seal", help="A plan also closes footways, cycleways and paths.")
    ] = False
    speed: Annotated[
        str | None,
        _reading(metavar="COLUMN", help="The speeds for --weight time: in km/h, or as COLUMN:mph."),
    ] = None
    ends: Annotated[
        str | None, _reading(metavar="A,B", help="The two columns that name an edge's ends.")
    ] = None
    direction: Annotated[
        str | None,
        _reading(metavar="COLUMN", help="The column that says which way a row runs, or 'none'."),
    ] = None
    direction_codes: Annotated[
        str | None,
        _reading(metavar="CODES", help="Its values, as in FT=forward,TF=backward,B=both,N=closed."),
    ] = None
    where: Annotated[
        list[str] | None,
        _reading(metavar="TEST", help="Keep only such rows, as in 'status!=planned'. Repeatable."),
    ] = None
    layer: Annotated[
        str | None, _reading(metavar="NAME", help="The layer to read, in a file with several.")
    ] = None
    crs: Annotated[
        str | None,
        _reading(metavar="CODE", help="The coordinate reference system, such as EPSG:27700."),
    ] = None
    join_crossings: Annotated[
        bool, _reading("--join-crossings", help="Make a junction wherever two lines cross.")
    ] = False
    snap: Annotated[
        float | None,
        _reading(metavar="DISTANCE", min=0, help="Join lines that miss by up to this (metres)."),
    ] = None
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="The text encoding, if it is guessed wrongly.")
    ] = None

    @cached_property
    def scheme(self) -> "Scheme | None":
        if self.file.suffix.lower() == ".toml":
            from oddpath_client.questions.schemes.parsing import read_scheme

            return read_scheme(self.file)
        if self.map is not None:
            raise InvalidInputError(f"--map goes with a .toml scheme, and {self.file} is none")
        return None

    def read(self, **more: Any) -> Graph:
        """Each option is the argument of `read_graph` with the same name, as is each of `more`."""
        options = {each.name: getattr(self, each.name) for each in fields(self)[2:]} | more
        defaults = read_graph.__kwdefaults__ or {}
        given = {name: value for name, value in options.items() if value is not defaults.get(name)}
        if self.scheme is not None:
            return self.scheme.read_graph(self.map, **given)
        return read_graph(str(self.file), **given)


@dataclass(frozen=True)
class ClosureCosts:
    """For the commands that price barriers: `input.read(**asdict(costs))`."""

    cost: Annotated[
        str | None,
        Option(
            metavar="COLUMN",
            help="The cost of closing a street: a column, or 'class' to price by road class. "
            "By default each barrier costs 1.",
        ),
    ] = None
    cost_table: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="A CSV file of road classes and their prices, for --cost class."
        ),
    ] = None
