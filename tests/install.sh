#!/bin/sh
# After `make`: the build folder, `make install` and `make dist` each give a terpd that loads every
# plugin from its library and solves a task from outside the checkout.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
target=$(cd "$checkout" && cd "${CARGO_TARGET_DIR:-target}" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset TERPD_PLUGIN_PATH

# try BINARY PLUGIN_FOLDER MODEL_FOLDER
try() {
    listing=$("$1" backends)
    for manifest in "$checkout"/plugins/*/library/Cargo.toml; do
        name=$(basename "${manifest%/library/Cargo.toml}")
        library="$(cd "$2" && pwd -P)/libterpd_${name}_plugin.so"
        if ! echo "$listing" | grep "^$name [0-9]" | grep -qF "($library)"; then
            echo "$1 does not load $library: $listing" >&2
            exit 1
        fi
    done
    if echo "$listing" | grep -F -e stale -e '(built-in)'; then
        echo "$1 prefers a built-in backend to its library" >&2
        exit 1
    fi
    task="$3/turing/turing"
    "$1" solve "$task.py" "${task}_invert_hypers.json" "${task}_invert_data.json" >/dev/null
    echo "ok: $1"
}

try_prefix() {
    try "$1/bin/terpd" "$1/lib/terpd" "$1/share/terpd/models"
    test -s "$1/share/bash-completion/completions/terpd"
}

try "$target/release/terpd" "$target/release" "$checkout/models"

make -s -C "$checkout" install DESTDIR="$scratch/a stage" PREFIX=/opt/terpd
try_prefix "$scratch/a stage/opt/terpd"
grep -qF '"/opt/terpd/bin/terpd" watch' "a stage/opt/terpd/share/systemd/user/terpd.service"
make -s -C "$checkout" uninstall DESTDIR="$scratch/a stage" PREFIX=/opt/terpd
test -z "$(find "a stage" -type f)"

# A tilde that the shell has left alone. -o keeps cargo from running without its own home.
home="$scratch/R&D's home"
# shellcheck disable=SC2088
prefix='~/.local'
HOME=$home make -s -C "$checkout" -o all install PREFIX="$prefix"
try_prefix "$home/.local"
grep -qF "\"$home/.local/bin/terpd\" watch" "$home/.local/share/systemd/user/terpd.service"
HOME=$home make -s -C "$checkout" uninstall PREFIX=/.local DESTDIR='~'
test -z "$(find "$home" -type f)"
make -s -C "$checkout" install PREFIX='~no-such-user/.local' 2>&1 | grep -q 'not known'
test ! -e "$checkout/~"

make -s -C "$checkout" dist
tar -xzf "$target"/dist/terpd-*.tar.gz
try_prefix "$(echo "$scratch"/terpd-*)"
