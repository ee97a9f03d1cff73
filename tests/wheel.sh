#!/bin/sh
# Builds a wheel with pip, and uses it in a fresh virtual environment, away from the checkout.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

python3 -m venv "$folder/environment"
pip="$folder/environment/bin/pip"
(cd "$root" && "$pip" wheel --disable-pip-version-check --wheel-dir "$folder" .)
cd "$folder"
"$pip" install --quiet --disable-pip-version-check --no-index ./terpd-*-abi3-*.whl

printf 'k = Param(9)\nassert 3 * k == 21\n' >model.py
environment/bin/terpd solve model.py | grep -q '^k = 7$'
environment/bin/python -c 'import terpd; assert terpd.solve("model.py").params == {"k": 7}'
echo "ok: the wheel has the package and the command"
