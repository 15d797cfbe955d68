"""The ways in which a line can be travelled, relative to the way that it is drawn."""

FORWARD, BOTH, BACKWARD, CLOSED = 1, 0, -1, 2
