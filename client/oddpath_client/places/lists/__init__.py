"""Files that list closures or places, as people keep them."""
