#!/bin/sh
# Runs tsc and Biome on the page, and installs them from npm into the first folder unless they are
# there. The second is the virtual environment, which has Node.js.
set -eu

mkdir -p "$1"
tools=$(cd "$1" && pwd)
PATH=$tools/node_modules/.bin:$(cd "$2" && pwd)/bin:$PATH
packages="typescript@7.1.2 @biomejs/biome@2.6.11"
cd "$(dirname "$0")/../daemon/page"

if [ "$(cat "$tools/packages" 2>/dev/null)" != "$packages" ]; then
    # shellcheck disable=SC2086 # One word for each package.
    npm install --prefix "$tools" --loglevel error --no-audit --no-fund --no-update-notifier \
        --ignore-scripts --save-exact $packages
    echo "$packages" >"$tools/packages"
fi
tsc --project tsconfig.json
biome check --error-on-warnings
