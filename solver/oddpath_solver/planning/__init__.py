"""Closure plans that leave a road network drivable: finding, checking and ranking them."""
