"""What happens around every call: access, admission, statuses and dispatch."""
