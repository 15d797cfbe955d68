"""What a table's columns say about its streets: which to keep, which way they run, their weights.

Every format with attributes goes through `read_attributes`, so that all read a column alike.
"""

from oddpath_client.formats.attributes.conventions import Conventions
from oddpath_client.formats.attributes.rows import Attributes, read_attributes

__all__ = ["Attributes", "Conventions", "read_attributes"]
