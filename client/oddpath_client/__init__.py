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
    MissingExtraError,
    OddpathError,
    ServerError,
    UnavailableError,
    UnsupportedError,
)
from oddpath_client.extras import explain_missing_libraries as _explain_missing_libraries

if TYPE_CHECKING:
    from oddpath_client.aio import AsyncClient, AsyncRemoteGraph, AsyncStream
    from oddpath_client.assignments import Assignment, Demand, Harm, Links, Measures
    from oddpath_client.calls.detours import ClosedRoad, Detour
    from oddpath_client.calls.streams import Stream
    from oddpath_client.client import Client
    from oddpath_client.filter_schemes import BlockScheme, FilterScheme, RatRun
    from oddpath_client.formats import read_graph, write_graph
    from oddpath_client.graph import Access, Graph, Labels, RoadClass, RoadForm, Roads
    from oddpath_client.lazy import Groups
    from oddpath_client.places.saved import Measure
    from oddpath_client.places.trips import Trip
    from oddpath_client.plans import (
        ClosedStreet,
        Closures,
        Detours,
        Impact,
        Plan,
        Ranking,
        Remedy,
        Rule,
        Treatment,
        TreatmentKind,
        Violation,
    )
    from oddpath_client.questions.asking.answer import Answer
    from oddpath_client.questions.asking.inquiry import Listener
    from oddpath_client.questions.asking.question import Question
    from oddpath_client.questions.check import CheckQuestion
    from oddpath_client.questions.compare import CompareQuestion
    from oddpath_client.questions.detour import DetourQuestion
    from oddpath_client.questions.filters.check import FilterCheckQuestion
    from oddpath_client.questions.filters.find import FiltersQuestion
    from oddpath_client.questions.graphs.divert import DivertQuestion
    from oddpath_client.questions.graphs.matrix import MatrixQuestion
    from oddpath_client.questions.graphs.routes import (
        CoverQuestion,
        DisjointQuestion,
        PathQuestion,
        WalkQuestion,
    )
    from oddpath_client.questions.graphs.scan import ScanQuestion
    from oddpath_client.questions.graphs.structure import EmbedQuestion, InfoQuestion
    from oddpath_client.questions.plan import PlanQuestion
    from oddpath_client.questions.schemes.parsing import read_scheme
    from oddpath_client.questions.schemes.scheme import Scheme
    from oddpath_client.questions.traffic.assign import AssignQuestion
    from oddpath_client.questions.traffic.critical import CriticalQuestion
    from oddpath_client.questions.traffic.impact import ImpactQuestion
    from oddpath_client.remote import RemoteGraph
    from oddpath_client.reports import report_of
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
    "Answer",
    "AssignQuestion",
    "Assignment",
    "AsyncClient",
    "AsyncRemoteGraph",
    "AsyncStream",
    "AuthenticationError",
    "BlockScheme",
    "BusyError",
    "CheckQuestion",
    "Client",
    "ClosedRoad",
    "ClosedStreet",
    "Closures",
    "CompareQuestion",
    "CoverQuestion",
    "CoveringWalk",
    "CriticalQuestion",
    "DataLossError",
    "DeadlineError",
    "Demand",
    "Detour",
    "DetourQuestion",
    "Detours",
    "DisjointPaths",
    "DisjointQuestion",
    "Diversion",
    "DivertQuestion",
    "EmbedQuestion",
    "Embedding",
    "FilterCheckQuestion",
    "FilterScheme",
    "FiltersQuestion",
    "FormatError",
    "Graph",
    "GraphInfo",
    "GraphNotFoundError",
    "GraphStructure",
    "Groups",
    "Harm",
    "HierarchyInfo",
    "Impact",
    "ImpactQuestion",
    "InfoQuestion",
    "InvalidInputError",
    "Labels",
    "LimitError",
    "Links",
    "Listener",
    "MatrixQuestion",
    "Measure",
    "Measures",
    "MissingExtraError",
    "OddpathError",
    "Path",
    "PathQuestion",
    "Plan",
    "PlanQuestion",
    "Question",
    "Ranking",
    "RatRun",
    "Remedy",
    "RemoteGraph",
    "Result",
    "RoadClass",
    "RoadForm",
    "Roads",
    "Route",
    "Rule",
    "ScanQuestion",
    "Scheme",
    "ServerError",
    "Status",
    "Stream",
    "Treatment",
    "TreatmentKind",
    "Trip",
    "UnavailableError",
    "UnsupportedError",
    "Violation",
    "WalkQuestion",
    "read_graph",
    "read_scheme",
    "report_of",
    "write_graph",
]

# Every other name that is not imported above is in `results`.
_EXPORTS = {
    "aio": "AsyncClient AsyncRemoteGraph AsyncStream",
    "assignments": "Assignment Demand Harm Links Measures",
    "calls.detours": "ClosedRoad Detour",
    "calls.streams": "Stream",
    "client": "Client",
    "filter_schemes": "BlockScheme FilterScheme RatRun",
    "formats": "read_graph write_graph",
    "graph": "Access Graph Labels RoadClass RoadForm Roads",
    "lazy": "Groups",
    "places.saved": "Measure",
    "places.trips": "Trip",
    "plans": "ClosedStreet Closures Detours Impact Plan Ranking Remedy Rule Treatment "
    "TreatmentKind Violation",
    "questions.asking.answer": "Answer",
    "questions.asking.inquiry": "Listener",
    "questions.asking.question": "Question",
    "questions.check": "CheckQuestion",
    "questions.compare": "CompareQuestion",
    "questions.detour": "DetourQuestion",
    "questions.filters.check": "FilterCheckQuestion",
    "questions.filters.find": "FiltersQuestion",
    "questions.graphs.divert": "DivertQuestion",
    "questions.graphs.matrix": "MatrixQuestion",
    "questions.graphs.routes": "CoverQuestion DisjointQuestion PathQuestion WalkQuestion",
    "questions.graphs.scan": "ScanQuestion",
    "questions.graphs.structure": "EmbedQuestion InfoQuestion",
    "questions.plan": "PlanQuestion",
    "questions.schemes.parsing": "read_scheme",
    "questions.schemes.scheme": "Scheme",
    "questions.traffic.assign": "AssignQuestion",
    "questions.traffic.critical": "CriticalQuestion",
    "questions.traffic.impact": "ImpactQuestion",
    "remote": "RemoteGraph",
    "reports": "report_of",
}
_MODULES = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES.get(name, 'results')}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})


_explain_missing_libraries()
