"""What both ends of the wire need: columns as packed bytes, and the id of a graph."""
