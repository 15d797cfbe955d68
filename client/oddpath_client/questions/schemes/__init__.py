"""Scheme files: a map, how it is read, a question and its measures, as TOML."""
