#!/bin/sh
# Runs ruff and mypy, from the given folder, on the Python that is not a model.
set -eu

tools=$(cd "$1" && pwd)
cd "$(dirname "$0")/.."
sources="daemon/lang/src/emit/python/runtime.py"
modules=daemon/lang/src/syntax/standard
tests="tests/random-models/runner.py daemon/lang/tests/language/emit/driver.py"

# shellcheck disable=SC2086 # One word for each file.
"$tools/bin/ruff" check --isolated --no-cache $sources $tests
# These are read by models, in place of the very functions that two rules would have them call.
"$tools/bin/ruff" check --isolated --no-cache --ignore FURB188,RUF007 "$modules"
# shellcheck disable=SC2086
PYTHONPATH=$tools python3 -m mypy --cache-dir "$tools/cache" --check-untyped-defs $sources "$modules"
