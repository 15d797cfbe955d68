"""The oddpath client: hold a graph, put questions to a server, and read the answers.

Names load on first use, so that `oddpath --help` pays for neither NumPy nor gRPC.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from oddpath_client.errors import (
    AuthenticationError,
    BusyError,
    DataLossError,
    DeadlineError,
    FormatError,
    GraphNotFoundError,
    InvalidInputError,
    LimitError,
    OddpathError,
    ServerError,
    UnavailableError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from oddpath_client.aio import AsyncClient, AsyncRemoteGraph, AsyncStream
    from oddpath_client.calls.streams import Stream
    from oddpath_client.client import Client
    from oddpath_client.formats import read_graph, write_graph
    from oddpath_client.graph import Access, Graph, Labels, Roads
    from oddpath_client.lazy import Groups
    from oddpath_client.plans import Detours, Impact, Plan, Rule, Violation
    from oddpath_client.remote import RemoteGraph
    from oddpath_client.results import (
        CoveringWalk,
        DisjointPaths,
        Diversion,
        Embedding,
        GraphInfo,
        GraphStructure,
        HierarchyInfo,
        Path,
        Result,
        Route,
        Status,
    )

__all__ = [
    "Access",
    "AsyncClient",
    "AsyncRemoteGraph",
    "AsyncStream",
    "AuthenticationError",
    "BusyError",
    "Client",
    "CoveringWalk",
    "DataLossError",
    "DeadlineError",
    "Detours",
    "DisjointPaths",
    "Diversion",
    "Embedding",
    "FormatError",
    "Graph",
    "GraphInfo",
    "GraphNotFoundError",
    "GraphStructure",
    "Groups",
    "HierarchyInfo",
    "Impact",
    "InvalidInputError",
    "Labels",
    "LimitError",
    "OddpathError",
    "Path",
    "Plan",
    "RemoteGraph",
    "Result",
    "Roads",
    "Route",
    "Rule",
    "ServerError",
    "Status",
    "Stream",
    "UnavailableError",
    "UnsupportedError",
    "Violation",
    "read_graph",
    "write_graph",
]

# Every other name that is not imported above is a result.
_MODULES = {
    "Access": "graph",
    "AsyncClient": "aio",
    "AsyncRemoteGraph": "aio",
    "AsyncStream": "aio",
    "Client": "client",
    "Detours": "plans",
    "Graph": "graph",
    "Groups": "lazy",
    "Impact": "plans",
    "Labels": "graph",
    "Plan": "plans",
    "RemoteGraph": "remote",
    "Roads": "graph",
    "Rule": "plans",
    "Stream": "calls.streams",
    "Violation": "plans",
    "read_graph": "formats",
    "write_graph": "formats",
}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'results')}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
