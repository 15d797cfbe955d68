"""An answer as the files that the page offers."""

import tempfile
import threading
from dataclasses import replace
from pathlib import Path

from oddpath_client.drawing import write_scene
from oddpath_client.errors import InvalidInputError
from oddpath_client.questions.asking.answer import Answer
from oddpath_client.web import schemes
from oddpath_client.web.advice import in_labels
from oddpath_client.web.form import Form
from oddpath_client.web.views.plans import scene_of

TYPES = {
    ".csv": "text/csv",
    ".geojson": "application/geo+json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".toml": "application/toml",
}

# These show what the page shows.
_DRAWN = (".png", ".svg", ".html")

# Matplotlib keeps its settings in globals, so pictures are drawn one at a time.
_writing = threading.Lock()


def files_of(form: Form, answer: Answer) -> list[dict[str, str]]:
    """The `label` and `name` of each. An answer that fails has no order that a crew could take."""
    is_order = hasattr(answer.report, "work_order")
    labels = {".csv": "Work order" if is_order else "Table"} if answer.found or not is_order else {}
    labels |= {".geojson": "GeoJSON", ".png": "Picture", ".html": "Page"}
    return [{"label": label, "name": form.name + suffix} for suffix, label in labels.items()]


def content(form: Form, answer: Answer, suffix: str) -> bytes:
    if suffix not in TYPES:
        raise InvalidInputError(f"an answer downloads as one of {', '.join(TYPES)}")
    if suffix == ".toml":
        return schemes.text_of(form, answer).encode()
    with _writing, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"answer{suffix}")
        if suffix in _DRAWN:
            write_scene(replace(scene_of(answer), report=in_labels(answer)), path)
        else:
            answer.write(path)
        return path.read_bytes()
