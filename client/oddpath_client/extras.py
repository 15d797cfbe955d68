"""What the light client leaves out, and the error that says how to install it."""

import sys
from importlib.util import find_spec
from types import FrameType

from oddpath_client.errors import MissingExtraError

EXTRAS = {
    "places": ("pyproj", "scipy", "shapely"),
    "gis": ("h5py", "openpyxl", "osmium", "pyarrow", "pyogrio"),
    "drawing": ("matplotlib", "js_lib_leaflet", "starlette", "uvicorn"),
}
"""The modules that each extra of `client/pyproject.toml` brings."""

_SERVER = "oddpath_server"


def explain_missing_libraries() -> None:
    """In a light install, make each import that the client lacks name its extra.

    Libraries are imported where they are first needed, which is in too many places to guard each.
    """
    if find_spec(_SERVER) is None:
        sys.meta_path.append(_LastFinder())


class _LastFinder:
    """Python asks this about a module only when it has found it nowhere else."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if (message := _advice(name)) and _is_asked_by_client(sys._getframe(1)):
            raise MissingExtraError(message, name=name)


def _advice(module: str) -> str | None:
    if module == _SERVER:
        return (
            "the light client has no server of its own. Give the address of one (`server`), "
            'or install all of oddpath: run "pip install ." in its checkout'
        )
    for extra, modules in EXTRAS.items():
        if module in modules:
            return (
                f"this needs {module}, which the light client leaves out. "
                f'To add it, run: pip install "oddpath-client[{extra}]"'
            )
    return None


def _is_asked_by_client(frame: FrameType | None) -> bool:
    """Other code must find the module missing in the ordinary way."""
    while frame and "importlib" in frame.f_globals.get("__name__", ""):
        frame = frame.f_back
    return frame is not None and frame.f_globals.get("__name__", "").startswith("oddpath_client")
