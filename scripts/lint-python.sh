#!/bin/sh
# Runs ruff and mypy, from the first folder, on the Python that is not a model. The second is the
# virtual environment that has what the package and its example import.
set -eu

tools=$(cd "$1" && pwd)
environment=$(cd "$2" && pwd)
cd "$(dirname "$0")/.."
sources="daemon/lang/src/emit/python/runtime.py"
modules=daemon/lang/src/syntax/standard
tests="tests/random-models/runner.py daemon/lang/tests/language/emit/driver.py"
tests="$tests tests/end-to-end/scripted_backend.py python/tests tests/editor tests/page"
package="python/terpd python/build/backend.py examples/cpsat/terpd-backend-cpsat"

# shellcheck disable=SC2086 # One word for each file.
"$tools/bin/ruff" check --isolated --no-cache $sources $tests
# shellcheck disable=SC2086
"$tools/bin/ruff" check --isolated --no-cache --target-version py310 $package
# These are read by models, in place of the very functions that two rules would have them call.
"$tools/bin/ruff" check --isolated --no-cache --ignore FURB188,RUF007 "$modules"
# shellcheck disable=SC2086
PYTHONPATH=$tools python3 -m mypy --cache-dir "$tools/cache" --check-untyped-defs $sources "$modules"
# shellcheck disable=SC2086
PYTHONPATH=$tools python3 -m mypy --cache-dir "$tools/cache" --strict \
    --python-executable "$environment/bin/python" $package
