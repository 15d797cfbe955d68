from oddpath_client.roads.access import IMPASSABLE, PASSABLE

__all__ = ["IMPASSABLE", "PASSABLE"]
