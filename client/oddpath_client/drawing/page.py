"""A scene as a web page, which the map's own package makes."""

from oddpath_client.web.saved_page import write

__all__ = ["write"]
