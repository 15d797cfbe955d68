"""The methods of `RemoteGraph`, a module for each family of questions."""
