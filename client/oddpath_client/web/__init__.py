"""The interactive map.

The page in `static/` only listens, and draws with the scripts of `drawing/page/`. A small web
application turns its clicks into questions, and their answers into what it shows.
"""
