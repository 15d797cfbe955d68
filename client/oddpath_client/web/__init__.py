"""The interactive map, and the self-contained page that `--output FILE.html` writes.

The page in `static/` only draws and listens. A small web application turns its questions into
calls on the gRPC service, and their answers into the reports that the commands print.
"""
