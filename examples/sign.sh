#!/bin/sh
# Usage: [CERTIFICATE=FILE.pem KEY=FILE.pem] sign.sh DIRECTORY CABGEN-ARGUMENT...
# Packs into DIRECTORY, and signs the external cabinets and then the package. Without a
# certificate it makes a throwaway one, which no machine trusts.
#
# A cabinet that continues in another cannot be signed, and a signature takes room, so cap with:
#     [Media]
#     Split   = no
#     Reserve = 16K
set -eu
directory=$1
shift

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if [ -z "${CERTIFICATE:-}" ]; then
    CERTIFICATE=$work/certificate.pem KEY=$work/key.pem
    openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=Throwaway \
        -addext extendedKeyUsage=codeSigning -keyout "$KEY" -out "$CERTIFICATE" 2>/dev/null
fi

# cabgen keeps a signed file for as long as its content stays the same.
sign_unsigned() {
    for file; do
        rm -f "$work/signature"
        [ -f "$file" ] || continue
        osslsigncode extract-signature -in "$file" -out "$work/signature" >/dev/null 2>&1 && continue
        osslsigncode sign -certs "$CERTIFICATE" -key "$KEY" -h sha256 -in "$file" -out "$work/signed"
        mv "$work/signed" "$file"
    done
}

cabgen -o "$directory" "$@"
sign_unsigned "$directory"/*.cab

# This run lists the cabinets' signatures in the package, so that its own signature covers them.
cabgen -o "$directory" "$@"
sign_unsigned "$directory"/*.msi

for package in "$directory"/*.msi; do
    [ -f "$package" ] || package=$directory
    cabgen verify "$package"
done
