#!/bin/sh
# Prints a path with its leading ~ or ~USER expanded, or nothing if there is no such home.
# bash expands the tilde in `make PREFIX=~/.local` by itself; dash, zsh and fish leave it.
set -eu

first=${1%%/*}
case $first in
"~") home=${HOME:-} ;;
"~"*) home=$(getent passwd -- "${first#?}" | cut -d : -f 6) ;;
*) exec printf '%s\n' "$1" ;;
esac
[ -z "$home" ] || printf '%s\n' "$home${1#"$first"}"
