#!/bin/sh
# Usage: replace-file.sh PACKAGE.msi NEW-FILE [PATH]
# Replaces one file of a package, in place. Where several files have its name, PATH says which, as
# in bin/app.dll; `cabgen list PACKAGE.msi NAME` shows the paths.
set -eu
package=$1 new=$2 path=${3:-$(basename "$2")}

changed=$(mktemp -d)
trap 'rm -rf "$changed"' EXIT
mkdir -p "$(dirname "$changed/$path")"
cp -p "$new" "$changed/$path"

# Every other file comes from the old cabinets, and a name that matches no row is an error.
cabgen --msi "$package" --in-place --missing keep --new error "$changed"
cabgen verify "$package"
