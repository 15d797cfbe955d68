"""The search for the cheapest plan: branch and bound on sides, with clause learning."""
