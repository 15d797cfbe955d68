"""The blocks that are solved exactly: cycles, and small ones."""
