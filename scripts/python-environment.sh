#!/bin/sh
# Makes the given folder a virtual environment with what the package's tests need, unless it is one.
set -eu

folder=$1
requirements=$(dirname "$0")/../python/tests/requirements.txt

if ! cmp -s "$requirements" "$folder/requirements.txt" || ! "$folder/bin/python" -c ''; then
    python3 -m venv --clear "$folder"
    "$folder/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile \
        --only-binary :all: --requirement "$requirements"
    cp "$requirements" "$folder/requirements.txt"
fi
