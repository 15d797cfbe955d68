"""What an operator can see of a server: logs, metrics and health."""
