#!/bin/sh
# Every crate can be packaged, and compiles from the packages alone. `cargo package --workspace` shows
# the same, but it builds every dependency again, HiGHS among them; this uses those that are built.
set -eu

cd "$(dirname "$0")/.."
cargo=${CARGO:-cargo}
target=$(cd "${CARGO_TARGET_DIR:-target}" && pwd)
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
unpacked="$target/unpacked"

rm -rf "$unpacked" "$target/package"
mkdir "$unpacked"
"$cargo" package --quiet --workspace --locked --allow-dirty --no-verify --exclude-lockfile
for package in "$target"/package/*.crate; do
    tar -C "$unpacked" -xmzf "$package"
done

# In the packages, terpd's crates name each other by version alone.
cp Cargo.lock "$unpacked"
cd "$unpacked"
{
    printf '[workspace]\nresolver = "3"\nmembers = ["terpd*"]\n\n[patch.crates-io]\n'
    for folder in terpd*; do
        grep -q '^publish = false' "$folder/Cargo.toml" && continue
        test -s "$folder/LICENSE" || { echo "$folder has no LICENSE" >&2 && exit 1; }
        echo "${folder%"-$version"} = { path = \"$folder\" }"
    done
} >Cargo.toml
"$cargo" check --quiet --release --offline --workspace --target-dir "$target"
echo "ok: the packages compile"
