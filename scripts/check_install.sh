#!/usr/bin/env bash
# Installs oddpath and the light client outside the checkout, from the files and from the last
# commit by its git URL, alone and together, and uses each.
set -euo pipefail
checkout="$(cd "$(dirname "$0")/.." && pwd)"
folder="$(mktemp -d)"
server=
trap '[ -z "$server" ] || kill "$server"; rm -rf "$folder"' EXIT
cd "$folder"
cp "$checkout"/examples/riverton.osm .

demo() {
    full/bin/oddpath plan riverton.osm --from Station --to Hospital --via "Mill Bridge" \
        --output plan.png | grep "4 barriers: proven optimal"
}

echo "From a wheel"
"${PYTHON:-python3}" -m venv full
full/bin/pip wheel --quiet --no-deps "$checkout"
full/bin/pip install --quiet --no-compile oddpath-*.whl
demo
# Any installs can share kernels, so neither the steps below nor the tests compile these again.
if [ -z "${NUMBA_CACHE_DIR:-}" ]; then
    export NUMBA_CACHE_DIR="$checkout/solver/oddpath_solver/__pycache__"
    mkdir -p "$NUMBA_CACHE_DIR"
    cp full/lib/*/site-packages/oddpath_solver/__pycache__/*.kernel "$NUMBA_CACHE_DIR"
fi

echo "The light client"
full/bin/oddpath serve --listen "127.0.0.1:0" --no-warm-up 2>server.log &
server=$!
"${PYTHON:-python3}" -m venv light
light/bin/pip install --quiet "$checkout/client"
megabytes="$(du -s --block-size=MB light | tr -dc 0-9)"
echo "It takes $megabytes MB with its venv"
[ "$megabytes" -le 200 ]
until address="$(grep -oP 'listening on \K\S+' server.log)"; do kill -0 "$server"; sleep 0.1; done
light/bin/python - "$address" <<'PYTHON'
import sys
from oddpath_client import Client, Graph, MissingExtraError, generate

with Client(sys.argv[1]) as client:
    assert client.upload(Graph([0, 1], [1, 2], [5, 3])).path(0, 2).cost == 8
try:
    generate.delaunay(5)
    sys.exit("The light client has SciPy.")
except MissingExtraError as error:
    assert 'pip install "oddpath-client[' in str(error)
PYTHON
kill "$server"
server=

echo "From git URLs, and each without the other"
full/bin/pip install --quiet "git+file://$checkout#subdirectory=client"
full/bin/pip uninstall --quiet --yes oddpath
full/bin/oddpath-client find riverton.osm Station | grep "Station Road"
full/bin/pip install --quiet --no-compile "git+file://$checkout"
full/bin/python -c "import oddpath_client; assert 'oddpath_light' not in oddpath_client.__file__"
full/bin/pip uninstall --quiet --yes oddpath-client
demo
