"""The reports of the questions that can be put to any graph, be it a road map or not."""
