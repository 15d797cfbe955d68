"""Compiling kernels, and running them: budgets, clocks, threads and task runners."""
