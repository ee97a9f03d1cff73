#!/bin/sh
# Repeats the tests that have z3 in their names on other versions of Z3 than the system's: the oldest
# that the `z3` crate supports, and a current one. Each is installed from PyPI into the target folder.
# Nothing is built again: its library is preloaded, and its binary comes first on PATH.
set -eu

cd "$(dirname "$0")/.."
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)

for version in 4.13.3 5.5.0; do
    folder="$target/z3/$version"
    if [ ! -d "$folder" ]; then
        rm -rf "$folder.partial"
        python3 -m pip install --quiet --disable-pip-version-check --no-deps --only-binary :all: \
            --target "$folder.partial" "z3-solver==$version.0"
        mv "$folder.partial" "$folder"
    fi
    # LD_PRELOAD cannot hold a path with a space, but it looks for a bare name on LD_LIBRARY_PATH.
    runner='target."cfg(unix)".runner = ["env", "LD_PRELOAD=libz3.so"]'
    if ! printed=$(
        TERPD_TEST_Z3=$version PATH="$folder/bin:$PATH" \
            LD_LIBRARY_PATH="$folder/z3/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" \
            "${CARGO:-cargo}" test --release --locked --workspace --lib --config "$runner" z3 2>&1
    ) || ! echo "$printed" | grep -q 'the_z3_under_test_is_the_one_asked_for ... ok'; then
        echo "$printed" >&2
        exit 1
    fi
    echo "ok: Z3 $version"
done
