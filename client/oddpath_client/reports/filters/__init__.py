"""Schemes of modal filters as people read them."""
