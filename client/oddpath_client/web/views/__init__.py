"""Answers as the page shows them: a module for each kind of report that has more than its text.

A view has these, all optional:

- `sections` of the panel, each with a `title`, a `table`, `sentences`, `alarms` and `rows`;
- `actions`, which are buttons with a `label` and the `changes` that they make to the question;
- `adoption`, the changes that make the answer's measures the user's own, to edit by hand;
- `measures`, which lists those by their tool, each with its edge's `key` and its street's `parts`;
- `sites` of a heat map, each with its `parts` and the `changes` that choose it.
"""
