"""Further searches, once the cheapest plan is known: fewer gates, a budget, ties, alternatives."""
