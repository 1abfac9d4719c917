#!/bin/sh
# Usage: sign.sh DIRECTORY [CERTIFICATE.pem KEY.pem]
# Signs the external cabinets and the package in an output directory. Without a certificate it
# makes a throwaway one, which no machine trusts.
#
# A cabinet that continues in another cannot be signed, and a signature takes room, so pack with:
#     [Media]
#     Split   = no
#     Reserve = 16K
set -eu
directory=$1

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
certificate=${2:-$work/certificate.pem} key=${3:-$work/key.pem}
if [ $# -eq 1 ]; then
    openssl req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=Throwaway \
        -addext extendedKeyUsage=codeSigning -keyout "$key" -out "$certificate" 2>/dev/null
fi

for file in "$directory"/*.cab "$directory"/*.msi; do
    [ -f "$file" ] || continue
    osslsigncode sign -certs "$certificate" -key "$key" -h sha256 -in "$file" -out "$work/signed"
    osslsigncode verify -CAfile "$certificate" -in "$work/signed" >/dev/null
    mv "$work/signed" "$file"
done

for package in "$directory"/*.msi; do
    [ -f "$package" ] || package=$directory
    cabgen verify "$package"
done
