#!/usr/bin/env bash
# Installs the lowest version that pyproject.toml allows of each dependency, in a scratch
# environment, and runs the quick tests and those of the server with it.
set -euo pipefail
cd "$(dirname "$0")/.."
venv="$(mktemp -d)"
trap 'rm -rf "$venv"' EXIT
"${PYTHON:-python3}" -m venv "$venv"

# Each floor becomes a pin. A dependency's own dependencies stay at their newest.
"$venv/bin/python" - >"$venv/lowest.txt" <<'PYTHON'
import re
import tomllib

with open("pyproject.toml", "rb") as file:
    project = tomllib.load(file)["project"]
for line in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    name, floor = re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", line).groups()
    print(f"{name}=={floor}", *line.split(";")[1:], sep=";")
PYTHON
# Not the whole "dev" extra, whose linters need newer versions than oddpath does.
"$venv/bin/pip" install --quiet --only-binary :all: --constraint "$venv/lowest.txt" \
    --editable ".[cluster]" geopandas grpcio-status networkx osmnx pandas \
    psutil pytest pytest-timeout pytest-xdist
touch "$venv/.installed-dev"

make test-quick VENV="$venv"
"$venv/bin/pytest" -q tests/client/drawing tests/server/telemetry tests/server/calls/test_limits.py
