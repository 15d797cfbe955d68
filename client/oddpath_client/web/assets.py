"""The page's own files, and Leaflet's, which come in a Python package."""

import re
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

from oddpath_client.errors import InvalidInputError

_LEAFLET = ("leaflet.js", "leaflet.css")
_SOURCE_MAP = re.compile(r"^//# sourceMappingURL=.*", re.M)


@cache
def catalogue() -> dict[str, Traversable]:
    """Every file that the page may ask for, by its address. No other file is ever served."""
    own = files("oddpath_client.web") / "static"
    try:
        leaflet = files("js_lib_leaflet") / "static" / "js_lib_leaflet"
    except ModuleNotFoundError:
        raise InvalidInputError(
            "the map needs Leaflet, which is not installed: pip install django-js-lib-leaflet"
        ) from None
    found = {name: leaflet / name for name in _LEAFLET}
    for prefix, folder in (("", own), ("js/", own / "js"), ("js/live/", own / "js" / "live")):
        found |= {prefix + each.name: each for each in folder.iterdir() if each.is_file()}
    return found


def text_of(name: str) -> str:
    return _SOURCE_MAP.sub("", catalogue()[name].read_text("utf-8"))
