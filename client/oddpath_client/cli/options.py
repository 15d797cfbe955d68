"""The options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from oddpath_client.cli.command import EDGE_METAVAR
from oddpath_client.questions.asking.answer import SUFFIXES

PLACE = 'its name, a junction such as "High Street & Mill Lane", or LONGITUDE,LATITUDE (or X,Y)'
EDGE = 'its name, a stretch such as "High Street at Mill Lane", a position on it, or its two ends'

_AREA = "An area instead: a file of polygons."
_RADIUS = "Make it all within this distance."


def flag(help: str, metavar: str | None = None, **settings: Any) -> dict[str, Any]:
    """How a question's field is offered. `once` limits a list to one value; the rest is Typer's."""
    return {"help": help, "metavar": metavar, **settings}


def street(help: str, **settings: Any) -> dict[str, Any]:
    """A flag that takes one word or two."""
    return flag(help, EDGE_METAVAR, **settings)


def _traffic(help: str, metavar: str, **settings: Any) -> dict[str, Any]:
    return flag(help, metavar, rich_help_panel="Traffic", **settings)


FLAGS = {
    "source": flag(f"The origin: {PLACE}.", "PLACE"),
    "source_radius": flag(_RADIUS, "METRES", min=0),
    "source_area": flag(_AREA, "FILE"),
    "target": flag("The destination, likewise.", "PLACE"),
    "target_radius": flag(_RADIUS, "METRES", min=0),
    "target_area": flag(_AREA, "FILE"),
    "target_outside": flag(
        "For a cordon: the destination is all beyond this distance from the origin.",
        "METRES",
        min=0,
    ),
    "via": street(f"The edge to cross: {EDGE}.", once=True),
    "via_edges": flag("The edge to cross, by its id.", "ID", once=True),
    "protect": street("An edge, or a whole street, to keep open."),
    "protect_edges": flag("An edge to keep open, by its id.", "ID"),
    "close": street(
        f"A street to close: {EDGE}. Or a file: a list of those, or any that plan wrote."
    ),
    "close_edges": flag("A street to close, by an edge's id.", "ID"),
    "at": flag(
        "Of a list with dates, close only what is in force then: 2027-05-31 or '2027-05-31 08:30'.",
        "WHEN",
    ),
    "snap_to": flag(
        "Whether a position means the nearest junction, or the nearest point of a street.",
        "junction|street",
    ),
    "bus_routes": flag("A GIS layer of bus and tram lines, in place of the map's own.", "FILE"),
    "bus_gates": flag("Make the barriers on bus and tram lines gates that let them through."),
    "emergency": flag(
        "Where emergency vehicles start, in place of the map's hospitals and fire stations.",
        "PLACE",
    ),
    "allow_stranding": flag("Accept closures that cut some junctions off."),
    "time_limit": flag(
        "How long to search where there is no quick exact method.",
        "SECONDS",
        min=0,
        show_default="2",
    ),
    "seed": flag("Seeds the random choices.", "N", min=0, max=2**32 - 1),
    "method": flag(
        "How to search: dijkstra, bidirectional or hierarchy, which is built if need be. "
        "By default, the hierarchy if the server has one for this graph.",
        "NAME",
    ),
    "trips": _traffic("A trip table: TNTP, OMX, or a table in long or square form.", "FILE"),
    "zones": _traffic(
        "Where its zones are: vertices, positions or polygons. By default their names are places.",
        "FILE",
    ),
    "trips_matrix": _traffic("The matrix, sheet or column to take, if there are several.", "NAME"),
    "hours": _traffic("How long the trips are spread over.", "HOURS", min=0, show_default="1"),
    "gap": _traffic("The relative gap to reach.", "GAP", min=0, show_default="1e-8"),
    "toll_factor": _traffic("What drivers count for a unit of the file's tolls.", "MINUTES", min=0),
    "distance_factor": _traffic(
        "What they count for a unit of its lengths, or on a map for a kilometre.", "MINUTES", min=0
    ),
}
"""For the fields that several questions have."""

Seed = Annotated[int, Option(**FLAGS["seed"])]
Cluster = Annotated[
    str | None,
    Option(
        metavar="ADDRESS", help="Spread the work over a Dask cluster.", rich_help_panel="Server"
    ),
]


def _server(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Server", **settings)


def _output(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Output", **settings)


Json = Annotated[bool, _output("--json", help="Print JSON, for programs.")]
Quiet = Annotated[bool, _output("--quiet", "-q", help="Show no progress and no notices.")]


@dataclass(frozen=True)
class Output:
    output: Annotated[
        list[Path] | None,
        _output(
            "--output",
            "-o",
            metavar="FILE",
            help=f"Also write the answer as {', '.join(SUFFIXES)}. Repeatable.",
        ),
    ] = None
    json: Json = False
    quiet: Quiet = False
    request: Annotated[
        Path | None,
        _output(metavar="FILE", help="Ask nothing, but write the gRPC request, as .json or .pb."),
    ] = None


@dataclass(frozen=True)
class Server:
    server: Annotated[
        str | None,
        _server(
            metavar="ADDRESS",
            envvar="ODDPATH_SERVER",
            help="HOST:PORT, or several with commas. Without it, the command runs its own.",
        ),
    ] = None
    timeout: Annotated[
        float | None, _server(metavar="SECONDS", min=0, help="Give up on a call after this long.")
    ] = None
    token: Annotated[
        str | None,
        _server("--token", metavar="TEXT", envvar="ODDPATH_TOKEN", help="The bearer token."),
    ] = None
    token_file: Annotated[
        Path | None,
        _server(metavar="FILE", envvar="ODDPATH_TOKEN_FILE", help="A file that holds the token."),
    ] = None
    tls: Annotated[
        bool, _server("--tls", envvar="ODDPATH_TLS", help="Use TLS. The next four imply it.")
    ] = False
    tls_ca: Annotated[
        Path | None,
        _server(metavar="FILE", envvar="ODDPATH_TLS_CA", help="The authorities to trust."),
    ] = None
    tls_cert: Annotated[
        Path | None,
        _server(metavar="FILE", envvar="ODDPATH_CLIENT_CERT", help="Yours, for mutual TLS."),
    ] = None
    tls_key: Annotated[
        Path | None, _server(metavar="FILE", envvar="ODDPATH_CLIENT_KEY", help="Its key.")
    ] = None
    tls_server_name: Annotated[
        str | None, _server(metavar="HOST", help="The name on the server's certificate.")
    ] = None
