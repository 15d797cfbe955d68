"""Questions in the user's own terms. The command line, the map and Python all ask through these."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from oddpath_client.questions.asking.question import Question

QUESTIONS = {
    "plan": "plan.PlanQuestion",
    "check": "check.CheckQuestion",
    "detour": "detour.DetourQuestion",
    "filters": "filters.find.FiltersQuestion",
    "impact": "traffic.impact.ImpactQuestion",
    "assign": "traffic.assign.AssignQuestion",
    "critical": "traffic.critical.CriticalQuestion",
    "divert": "graphs.divert.DivertQuestion",
    "scan": "graphs.scan.ScanQuestion",
    "path": "graphs.routes.PathQuestion",
    "walk": "graphs.routes.WalkQuestion",
    "matrix": "graphs.matrix.MatrixQuestion",
    "disjoint": "graphs.routes.DisjointQuestion",
    "cover": "graphs.routes.CoverQuestion",
    "info": "graphs.structure.InfoQuestion",
    "embed": "graphs.structure.EmbedQuestion",
}
"""By the name that its command and its scheme files have. Each is loaded on first use."""


def question_type(command: str) -> "type[Question]":
    module, _, name = QUESTIONS[command].rpartition(".")
    return getattr(import_module(f"{__name__}.{module}"), name)
