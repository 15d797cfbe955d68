#!/usr/bin/env bash
# Runs the tests with Windows' builds of Python and of every library, under Wine.
#
#     scripts/test_on_wine.sh [ARGUMENTS FOR PYTEST]
#
# It needs micromamba, uv, and Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32. The first run
# installs about 2 GB into build/wine, or into WINE_FOLDER. Delete that folder to start afresh.
set -euo pipefail
cd "$(dirname "$0")/.."
folder="${WINE_FOLDER:-$PWD/build/wine}"
python="$folder/python"

if [ ! -e "$python/python.exe" ]; then
    micromamba create --quiet --yes --prefix "$python" --platform win-64 -c conda-forge python=3.11
fi
if [ ! "$folder/installed" -nt pyproject.toml ]; then
    uv pip install --quiet --target "$python/Lib/site-packages" --python-version 3.11 \
        --python-platform x86_64-pc-windows-msvc ".[dev]"
    # Wine 8 lacks this library, which extensions written in Rust load for random numbers.
    x86_64-w64-mingw32-gcc -shared -o "$python/bcryptprimitives.dll" -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG size);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T size) {
    return SystemFunction036(buffer, (ULONG)size);
}
C
    touch "$folder/installed"
fi

export WINEPREFIX="$folder/prefix" WINEDEBUG=-all
[ -d "$WINEPREFIX" ] || WINEDLLOVERRIDES="mscoree,mshtml=" wineboot --init
# NumPy aborts with Wine's own C runtime. Drive Z: is this system's root.
export WINEDLLOVERRIDES="ucrtbase=n"
export NUMBA_CACHE_DIR="Z:$folder/kernels" PYTHONPATH=
for package in client generated server solver wire; do
    PYTHONPATH+="Z:$PWD/$package;"
done
PYTHONPATH="${PYTHONPATH%;}"
[ -z "${ODDPATH_DATA:-}" ] || export ODDPATH_DATA="Z:$ODDPATH_DATA"
# Through pipes, since Python under Wine can't use every kind of file that a shell may give it.
: | wine "$python/python.exe" -m pytest -q -p no:cacheprovider "$@" 2>&1 | cat
