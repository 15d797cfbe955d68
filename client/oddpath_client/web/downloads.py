"""An answer as the files that the page offers."""

import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from oddpath_client.drawing import write_scene
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.web import schemes
from oddpath_client.web.advice import in_labels
from oddpath_client.web.form import Form
from oddpath_client.web.views.plans import is_heat_map, with_heat

TYPES = {
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".toml": "application/toml",
}

# Each button's label, and what it gives.
_OFFERED = {
    ".pdf": ("Order", "the printed order for a crew"),
    ".xlsx": ("Excel", "the table as a workbook"),
    ".csv": ("CSV", "the table"),
    ".geojson": ("GeoJSON", "the answer for a GIS"),
    ".png": ("Picture", "a picture of the answer"),
    ".html": ("Page", "a page that can be mailed"),
}

COMPARISON_FILES = [
    {"label": label, "about": f"the comparison {about}", "name": f"comparison{suffix}"}
    for suffix, label, about in (
        (".pdf", "PDF", "as a paper"),
        (".html", "Page", "as a page that can be mailed"),
        (".xlsx", "Excel", "as a workbook"),
    )
]

# These show a ranking as the page does.
_DRAWN = (".png", ".svg", ".html")

# Matplotlib keeps its settings in globals, so pictures are drawn one at a time.
_writing = threading.Lock()


def files_of(form: Form, scene: Scene) -> list[dict[str, str]]:
    """An answer that fails has nothing that a crew could take for an order."""
    lacking = (".pdf", ".xlsx", ".csv") if scene.refusal else () if scene.stops else (".pdf",)
    return [
        {"label": label, "about": about, "name": form.name + suffix}
        for suffix, (label, about) in _OFFERED.items()
        if suffix not in lacking
    ]


def content(form: Form | None, answer: Answer, suffix: str) -> bytes:
    """A comparison has no form."""
    if suffix not in TYPES:
        raise InvalidInputError(f"an answer downloads as one of {', '.join(TYPES)}")
    if form is not None and suffix == ".toml":
        return schemes.text_of(form, answer).encode()
    answer = replace(answer, reword=in_labels)
    with _writing, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"answer{suffix}")
        if is_heat_map(answer.report) and suffix in _DRAWN:
            write_scene(with_heat(answer.report, answer.scene()), path)
        else:
            answer.write(path)
        return path.read_bytes()
