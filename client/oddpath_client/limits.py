"""The most that a file may hold. All are far above real use, and docs/formats.md states them."""

MAX_BYTES = 4 << 30
"""After unpacking."""

MAX_EXPANSION = 200
"""Unpacked bytes for each packed one, once there are more than `FREE_EXPANSION_BYTES`."""

FREE_EXPANSION_BYTES = 32 << 20

MAX_CELL = 16 << 20
"""The characters in one cell of a table, which may be a long line of WKT."""

MAX_CELL_LINES = 100_000
"""The lines that one quoted cell may run over. After these, its quote counts as never closed."""

MAX_COLUMNS = 2000
"""Also of the attribute names in a GraphML, GML or GeoJSON file."""

MAX_OMITTED_CELLS = 50_000_000
"""How many more cells a table may have than bytes, by leaving out empty ones at row ends."""

MAX_NESTING = 100

FREE_ELEMENTS = 100_000
BYTES_PER_XML_TAG, BYTES_PER_JSON_CONTAINER = 8, 5
"""Beyond `FREE_ELEMENTS`, a file needs so many bytes for each. Only empty ones take fewer."""

MAX_UNLISTED_VERTICES = 10_000_000
"""How many more vertices a file may declare than it has bytes."""

MAX_TURNS_PER_LINK = 100
"""At the nodes that GMNS's movement.csv lists. A crossroads has four for each link."""
