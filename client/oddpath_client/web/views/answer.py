"""Any answer as the page gets it: its panel, its overlay, its pins and its files."""

from collections.abc import Callable
from functools import partial
from typing import Any

from oddpath_client import wording
from oddpath_client.places.finding import Places
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.reports.plan import PlanReport
from oddpath_client.reports.sites import SitesReport
from oddpath_client.web import downloads, pins
from oddpath_client.web.advice import in_labels
from oddpath_client.web.canvas import Canvas
from oddpath_client.web.form import Form
from oddpath_client.web.views import plans, routes
from oddpath_client.web.views.panel import panel_of

_VIEWS: dict[type, Callable[..., dict[str, Any]]] = {
    PlanReport: plans.plan_view,
    SitesReport: plans.sites_view,
}


def shown(form: Form, answer: Answer, canvas: Canvas) -> dict[str, Any]:
    report, scene = answer.report, plans.scene_of(answer)
    places = Places(canvas.drawn(scene.graph))
    view_of = _VIEWS.get(type(report))
    view = {} if view_of is None else view_of(report, partial(canvas.streets, places))
    panel = panel_of(report, answer.result)
    panel |= {name: view.pop(name) for name in ("sections", "actions") if name in view}
    checkpoints = [e for layer in scene.layers if layer.role == "checkpoint" for e in layer.edges]
    pinned = places if form.kind.is_about_streets else Places(canvas.graph)
    warnings = [*answer.warnings, *routes.wrong_way_warnings(answer.graph, scene)]
    return view | {
        "panel": _printable(panel) | {"text": panel["text"]},
        "overlay": canvas.overlay(scene),
        "pins": list(pins.pins_of(form, canvas, pinned, checkpoints)),
        "files": downloads.files_of(form, answer),
        "notes": _printable(list(map(in_labels, answer.notes))),
        "warnings": _printable(list(map(in_labels, warnings))),
    }


def _printable(value: Any) -> Any:
    """Control characters in names are spelled out, except in what comes back to us."""
    if isinstance(value, dict):
        return {k: v if k in ("changes", "parts") else _printable(v) for k, v in value.items()}
    if isinstance(value, list):
        return list(map(_printable, value))
    return wording.printable(value) if isinstance(value, str) else value
