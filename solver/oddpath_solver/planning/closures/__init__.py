"""Closed streets: where their barriers stand, whom they cut off, and the network that is left."""
