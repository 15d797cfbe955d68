"""Reaching a server: channels, calls, retries and what their failures mean."""
