"""A scene's answer as a GeoPandas frame."""

from typing import Any

from oddpath_client.drawing.features import feature_groups, layer_group, reference_of
from oddpath_client.drawing.scene import Scene
from oddpath_client.errors import InvalidInputError


def geodataframe(scene: Scene) -> Any:
    """A row for each edge of each layer, the topmost first; or for each edge and its two faces."""
    try:
        import geopandas
        import pandas as pd
    except ImportError:
        raise ImportError("to_geodataframe needs GeoPandas: pip install geopandas") from None
    if scene.graph.coordinates is None:
        raise InvalidInputError("a GeoDataFrame needs coordinates, and the graph has none")
    layers = [layer for layer in scene.layers if len(layer.edges)]
    roles = list(dict.fromkeys(layer.role for layer in reversed(layers)))
    groups = [layer_group(scene, each) for role in roles for each in layers if each.role == role]
    if scene.faces is not None:
        groups += [group for group in feature_groups(scene) if group.role == "network"]
    frames = [pd.DataFrame(group.columns) for group in groups]
    table = (
        pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["role", "edge"])
    )
    shapes = [shape for group in groups for shape in group.shapely_objects()]
    return geopandas.GeoDataFrame(table, geometry=shapes, crs=reference_of(scene).crs)
