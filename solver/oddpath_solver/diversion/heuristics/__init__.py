"""Methods that find good diversions without proving them best."""
