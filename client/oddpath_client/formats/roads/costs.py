from oddpath_client.formats.attributes.costs import class_costs

__all__ = ["class_costs"]
