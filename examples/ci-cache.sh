#!/bin/sh
# Usage: ci-cache.sh CACHE.tar [CABGEN-ARGUMENT...]
# Packs into out/ on a fresh machine, reusing what an earlier build compressed. A CI service's own
# cache does the same as the two tar commands; it must include the hidden out/.cabgen-state.
set -eu
cache=$1
shift

# A cache that is old, damaged or from another branch costs time, but never changes the result.
if [ -f "$cache" ]; then
    tar -xf "$cache" out || rm -rf out
fi
cabgen --output out "$@"
tar -cf "$cache" out
