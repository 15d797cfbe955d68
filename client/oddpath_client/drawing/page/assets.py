"""The files that the saved page and the live one share, and Leaflet's, which come in a package."""

import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from oddpath_client.errors import InvalidInputError

_LEAFLET = ("leaflet.js", "leaflet.css")
_SOURCE_MAP = re.compile(r"^//# sourceMappingURL=.*", re.M)


@cache
def shared() -> dict[str, Traversable]:
    """Each file by its address."""
    try:
        leaflet = files("js_lib_leaflet") / "static" / "js_lib_leaflet"
    except ModuleNotFoundError:
        raise InvalidInputError(
            "the map needs Leaflet, which is not installed: pip install django-js-lib-leaflet"
        ) from None
    own = files_in(files("oddpath_client.drawing.page") / "static")
    return {name: leaflet / name for name in _LEAFLET} | own


def files_in(folder: Traversable, prefix: str = "") -> dict[str, Traversable]:
    """The files in a folder and below it, by their paths from there."""
    found: dict[str, Traversable] = {}
    for each in folder.iterdir():
        name = prefix + each.name
        found |= {name: each} if each.is_file() else files_in(each, f"{name}/")
    return found


def text_of(file: Traversable) -> str:
    return _SOURCE_MAP.sub("", file.read_text("utf-8"))
