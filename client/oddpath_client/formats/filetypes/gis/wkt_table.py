"""A table whose rows are lines in well-known text, and which names no ends."""

from oddpath_client.formats.filetypes.gis.features import Features
from oddpath_client.formats.filetypes.gis.geometries import geometries_of
from oddpath_client.formats.filetypes.gis.networks import network_of
from oddpath_client.formats.network import Network
from oddpath_client.formats.options import Options
from oddpath_client.formats.tables.table import Table
from oddpath_client.geo.wkt import stated_srid


def read(table: Table, column: int, options: Options) -> Network:
    """The network that the lines in `column` draw."""
    cells = table.texts(column)
    geometries = geometries_of(cells, table.error)
    srid = stated_srid(next(filter(None, cells), ""))
    return network_of(Features(table, geometries, f"EPSG:{srid}" if srid else None), options)
