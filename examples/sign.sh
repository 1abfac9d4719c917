#!/bin/sh
# Usage: [CERTIFICATE=FILE.pem KEY=FILE.pem] sign.sh DIRECTORY CABGEN-ARGUMENT...
# Packs into DIRECTORY, and signs the external cabinets and then the package. Without a
# certificate it makes a throwaway one, which no machine trusts. It needs osslsigncode and python3.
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
    while IFS= read -r file; do
        rm -f "$work/signature"
        osslsigncode extract-signature -in "$file" -out "$work/signature" >/dev/null 2>&1 && continue
        osslsigncode sign -certs "$CERTIFICATE" -key "$KEY" -h sha256 -in "$file" -out "$work/signed"
        mv "$work/signed" "$file"
    done <"$1"
}

# The report names this run's outputs, on whichever disk, and none of an earlier release. The
# cabinets come first and the package last. A loose file between them may be named like either.
cabgen -o "$directory" --json "$@" >"$work/report" || { cat "$work/report" >&2; exit 1; }
python3 - "$work" <<'END'
import json, os, pathlib, sys
os.chdir(sys.argv[1])
report = json.loads(pathlib.Path("report").read_bytes())
lines = [f"{path}\n".encode() for path in report["outputs"]]
names = [f"{row['cabinet']}\n".encode() for row in report["media"] if row["cabinet"]]
cabinets = [next((line for line in lines if os.path.basename(line) == name), b"") for name in names]
pathlib.Path("cabinets").write_bytes(b"".join(cabinets))
pathlib.Path("package").write_bytes(lines[-1] if lines[-1].lower().endswith(b".msi\n") else b"")
END
sign_unsigned "$work/cabinets"

# This run lists the cabinets' signatures in the package, so that its own signature covers them.
cabgen -o "$directory" "$@"
sign_unsigned "$work/package"

package=$(cat "$work/package")
cabgen verify "${package:-$directory}"
