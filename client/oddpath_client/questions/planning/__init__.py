"""The steps that the questions about plans share."""
