#!/usr/bin/env bash
# Installs oddpath outside the checkout, from a wheel and then from the last commit by its git URL,
# and runs the demo with each.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
folder="$(mktemp -d)"
trap 'rm -rf "$folder"' EXIT
cd "$folder"
cp "$checkout"/examples/riverton.osm .
"${PYTHON:-python3}" -m venv venv

demo() {
    venv/bin/oddpath plan riverton.osm --from Station --to Hospital --via "Mill Bridge" \
        --output plan.png | grep "4 barriers: proven optimal"
}

venv/bin/pip wheel --quiet --no-deps "$checkout"
venv/bin/pip install --quiet oddpath-*.whl
demo
venv/bin/pip uninstall --quiet --yes oddpath
venv/bin/pip install --quiet "git+file://$checkout"
demo
