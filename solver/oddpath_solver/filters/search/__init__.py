"""The search for one block's cheapest scheme."""
