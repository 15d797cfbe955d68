"""Getting the kernels compiled and loaded before they are needed, and on every core."""
