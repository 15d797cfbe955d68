"""Columns and numbers: from delimited text or records to a network."""
