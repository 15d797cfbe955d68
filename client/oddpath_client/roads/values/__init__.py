"""The values of tags, as people write them: quantities, conditions and hours."""
