"""The steps of `branch_and_bound`, which are compiled as one kernel."""
