#!/bin/sh
# Installs ruff and mypy from PyPI into the given folder, unless they are there. They run as
# FOLDER/bin/ruff, and as `python3 -m mypy` with the folder on PYTHONPATH.
set -eu

folder=$1
packages="ruff==0.17.8 mypy==2.5.0"

mkdir -p "$(dirname "$folder")"
exec 9>"$folder.lock"
flock 9
if [ "$(cat "$folder/packages" 2>/dev/null)" != "$packages" ]; then
    rm -rf "$folder"
    # shellcheck disable=SC2086 # One word for each package.
    python3 -m pip install --quiet --disable-pip-version-check --root-user-action ignore \
        --only-binary :all: --target "$folder" $packages
    echo "$packages" >"$folder/packages"
fi
