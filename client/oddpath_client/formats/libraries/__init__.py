"""The graphs and tables of Python's libraries, none of which is needed until it is used."""
