#!/bin/sh
# Tests the Python package, the language server, the page and the CP-SAT example, in the given
# virtual environment. The package is laid out there as a wheel would be, but from what `cargo test`
# has built: tests/wheel.sh tries pip.
set -eu

environment=$(cd "$1" && pwd)
shift
cd "$(dirname "$0")/.."
cargo=${CARGO:-cargo}
release=${CARGO_TARGET_DIR:-target}/release

# With a test among the targets, the dependencies have the features that they had in `cargo test`.
"$cargo" build --quiet --release --locked --workspace --lib --bin terpd --test end-to-end

export PATH="$environment/bin:$PATH"
package=$(python -c 'import sysconfig; print(sysconfig.get_path("platlib"))')/terpd
rm -rf "$package" "$environment/bin/terpd"
cp -R python/terpd "$package"
cp "$release/libterpd_python.so" "$package/_native.abi3.so"
cp "$release/terpd" "$environment/bin/terpd"

# Only the language server's tests are set up for these two plugins.
plain="-p no:cacheprovider -p no:asyncio -p no:pytest-lsp"
# shellcheck disable=SC2086 # One word for each flag.
python -m pytest --quiet $plain python/tests "$@"
# This binary has the plugins beside it.
# shellcheck disable=SC2086
TERPD=$(realpath "$release/terpd") python -m pytest --quiet $plain tests/page
python -m pytest --quiet -p no:cacheprovider tests/editor
"$cargo" test --quiet --release --locked --workspace --test end-to-end -- --ignored cpsat
