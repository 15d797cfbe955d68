"""What happens around every call: access, admission, limits, statuses and dispatch."""
