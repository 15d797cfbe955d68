"""Roadworks: the roads that they close, and the signs that lead traffic round them."""
