"""The rules of the road, which every format's tags go through."""
