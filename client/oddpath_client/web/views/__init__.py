"""Answers as the page shows them. Any report has a panel and an overlay, and some have a view.

A view has these, all optional:

- `sites`, which are numbered on the map: each has its `parts`, and the `changes` to the question
  that choose it. The first few are rows of the panel;
- `actions`, which are buttons with a `label` and their `changes`;
- `adoption`, the changes that make the answer's measures the user's own, to edit by hand;
- `measures`, which lists those by their tool, each with its edge's `key` and its street's `parts`.

An answer with closures also gets `trial`: the changes that ask about just those, with no search.
"""
