"""Any answer as the page gets it: its panel, its overlay, its pins and its files."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from oddpath_client import wording
from oddpath_client.places.finding import Places
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.filters.report import FiltersReport
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.web import downloads, pins
from oddpath_client.web.advice import in_labels
from oddpath_client.web.canvas import Canvas
from oddpath_client.web.form import Form
from oddpath_client.web.views import filters, plans, routes
from oddpath_client.web.views.panel import StopRows, panel_of

_CLOSURES = ("barrier", "filter")
_AS_THEY_ARE = ("changes", "adoption", "trial", "measures", "overlay", "parts", "text")

_VIEWS: dict[type, Callable[..., dict[str, Any]]] = {
    PlanReport: plans.plan_view,
    SitesReport: plans.sites_view,
    FiltersReport: filters.filters_view,
}


def shown(form: Form, answer: Answer, canvas: Canvas) -> dict[str, Any]:
    report, scene = answer.report, answer.report.scene()
    scene = plans.with_heat(report, scene) if plans.is_heat_map(report) else scene
    places = Places(canvas.drawn(scene.graph))
    lines_of = partial(canvas.streets, places)
    view_of = _VIEWS.get(type(report))
    view = {} if view_of is None else view_of(report, lines_of)
    rows_of = StopRows(scene.stops, lines_of)
    if isinstance(report, PlanReport | SitesReport):
        # The remedies and the ranking are the view's sites.
        report = replace(report, remedies=())
    panel = panel_of(report, answer.result, lambda t: [] if t[0][0] == "Rank" else rows_of(t))
    if form.kind.then and any(e.role in _CLOSURES and len(e.edges) for e in scene.layers):
        own = view.get("adoption", {})
        view["trial"] = own | {"kind": form.kind.edited or form.name}
        view["actions"] = [
            *(
                {"label": words, "changes": own | {"kind": k}}
                for k, words in form.kind.then.items()
            ),
            *view.get("actions", ()),
        ]
    checkpoints = [e for layer in scene.layers if layer.role == "checkpoint" for e in layer.edges]
    pinned = places if form.kind.is_about_streets else Places(canvas.graph)
    found = pins.pins_of(form, canvas, pinned, checkpoints, filters.blocks_of(answer))
    warnings = [*answer.warnings, *routes.wrong_way_warnings(answer.graph, scene)]
    warnings += [f"`{name}` is for a plan, and waits for a checkpoint" for name in form.idle]
    return printable(
        view
        | {
            "panel": panel,
            "overlay": canvas.overlay(scene),
            "pins": list(found),
            "files": downloads.files_of(form, scene),
            "notes": list(map(in_labels, answer.notes)),
            "warnings": list(map(in_labels, warnings)),
        }
    )


def printable(value: Any) -> Any:
    """Control characters in names are spelled out, except in what comes back to us."""
    if isinstance(value, dict):
        return {k: v if k in _AS_THEY_ARE else printable(v) for k, v in value.items()}
    if isinstance(value, list):
        return list(map(printable, value))
    return wording.printable(value) if isinstance(value, str) else value
