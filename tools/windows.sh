#!/usr/bin/env bash
# Runs the prompts and each command's example on a Windows Python under wine, and compares what
# they print with what this machine's Python prints. It needs wine and micromamba.
set -euo pipefail
cd "$(dirname "$0")/.."
for tool in wine wineboot wineserver micromamba; do
    command -v $tool >/dev/null || { echo "$tool is missing; see docs/contributing.md"; exit 2; }
done
home=$PWD/.venv-windows
export WINEPREFIX=$home/wine WINEDEBUG=-all
if [[ ! -f $home/python/python.exe ]]; then
    micromamba create --yes --quiet --prefix "$home/python" --platform win-64 \
        --channel conda-forge python=3.12
fi
trap 'wineserver -k || true' EXIT
mkdir -p "$WINEPREFIX"
wineserver --persistent  # or it ends between two commands, and starts again inside a pipe
wineboot -i  # unpiped: what it starts would hold a pipe open
PYTHONDONTWRITEBYTECODE=1 "${PYTHON:-python3}" -m tools.windows "$home/python/python.exe"
