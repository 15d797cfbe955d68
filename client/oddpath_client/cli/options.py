"""The options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option

from oddpath_client.cli.command import EDGE_METAVAR
from oddpath_client.drawing import SUFFIXES
from oddpath_client.errors import InvalidInputError

Parity = Literal["odd", "even"]

PLACE = 'its name, a junction such as "High Street & Mill Lane", or LONGITUDE,LATITUDE (or X,Y)'
EDGE = 'its name, a stretch such as "High Street at Mill Lane", a position on it, or its two ends'

Source = Annotated[str, Option("--from", metavar="PLACE", help=f"The first vertex: {PLACE}.")]
Target = Annotated[str, Option("--to", metavar="PLACE", help="The last vertex, likewise.")]
Via = Annotated[
    str | None, Option("--via", metavar=EDGE_METAVAR, help=f"The edge to cross: {EDGE}.")
]
ViaEdge = Annotated[
    str | None, Option("--via-edge", metavar="ID", help="The edge to cross, by its id.")
]
CheckpointEdge = Annotated[
    list[str] | None,
    Option(metavar="ID", help="The street of a checkpoint, by an edge's id. Repeatable."),
]
Protect = Annotated[
    list[str] | None,
    Option(metavar=EDGE_METAVAR, help="An edge, or a whole street, to keep open. Repeatable."),
]
ProtectEdge = Annotated[
    list[str] | None, Option(metavar="ID", help="An edge to keep open, by its id. Repeatable.")
]
Close = Annotated[
    list[str] | None,
    Option(
        metavar=EDGE_METAVAR,
        help=f"A street to close: {EDGE}. Or a file: a list of those, or any that plan wrote. "
        "Repeatable.",
    ),
]
CloseEdge = Annotated[
    list[str] | None, Option(metavar="ID", help="A street to close, by an edge's id. Repeatable.")
]
SnapTo = Annotated[
    Literal["junction", "street"],
    Option(
        metavar="junction|street",
        help="Whether a position means the nearest junction, or the nearest point of a street.",
    ),
]
AllowStranding = Annotated[
    bool, Option("--allow-stranding", help="Accept closures that cut some junctions off.")
]
TimeLimit = Annotated[
    float | None,
    Option(
        metavar="SECONDS",
        min=0,
        show_default="2",
        help="How long to search where there is no quick exact method.",
    ),
]
Seed = Annotated[int, Option(metavar="N", min=0, max=2**32 - 1, help="Seeds the random choices.")]
Method = Annotated[
    Literal["dijkstra", "bidirectional", "hierarchy"] | None,
    Option(
        metavar="NAME",
        help="How to search: dijkstra, bidirectional or hierarchy, which is built if need be. "
        "By default, the hierarchy if the server has one for this graph.",
    ),
]
Cluster = Annotated[
    str | None,
    Option(
        metavar="ADDRESS", help="Spread the work over a Dask cluster.", rich_help_panel="Server"
    ),
]


def check_margin(margin: float | None) -> None:
    if margin is not None and not 0 <= margin < 0.5:
        raise InvalidInputError(f"--margin is {margin:g}, but must be a share from 0 to below 0.5")


def _server(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Server", **settings)


def _output(*names: str, **settings: Any) -> Any:
    return Option(*names, rich_help_panel="Output", **settings)


Json = Annotated[bool, _output("--json", help="Print JSON, for programs.")]
Quiet = Annotated[bool, _output("--quiet", "-q", help="Show no progress and no notices.")]


_AREA = "An area instead: a file of polygons."


@dataclass(frozen=True)
class Ends:
    """The two ends of a plan. The fields are the arguments of `resolve_trip`."""

    source: Annotated[
        str | None, Option("--from", metavar="PLACE", help=f"The origin: {PLACE}.")
    ] = None
    source_radius: Annotated[
        float | None,
        Option("--from-radius", metavar="METRES", min=0, help="Make it all within this distance."),
    ] = None
    source_area: Annotated[str | None, Option("--from-area", metavar="FILE", help=_AREA)] = None
    target: Annotated[
        str | None, Option("--to", metavar="PLACE", help="The destination, likewise.")
    ] = None
    target_radius: Annotated[
        float | None,
        Option("--to-radius", metavar="METRES", min=0, help="Make it all within this distance."),
    ] = None
    target_area: Annotated[str | None, Option("--to-area", metavar="FILE", help=_AREA)] = None
    target_outside: Annotated[
        float | None,
        Option(
            "--to-outside",
            metavar="METRES",
            min=0,
            help="For a cordon: the destination is all beyond this distance from the origin.",
        ),
    ] = None

    @property
    def files(self) -> list[Path]:
        return [Path(each) for each in (self.source_area, self.target_area) if each is not None]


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
