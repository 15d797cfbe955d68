"""One module for each file format. The catalogue says which is which."""
