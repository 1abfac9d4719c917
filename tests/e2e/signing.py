"""Authenticode signatures from osslsigncode, with a throwaway certificate."""

import subprocess
import tempfile
from pathlib import Path


def sign(path, *options):
    """Sign a cabinet or package where it lies."""
    path = Path(path).absolute()
    with tempfile.TemporaryDirectory() as scratch:
        for command in (
            ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
             "-keyout", "key.pem", "-out", "cert.pem", "-subj", "/CN=Test", "-days", "2"],
            ["osslsigncode", "sign", "-certs", "cert.pem", "-key", "key.pem", *options, "-in", path, "-out", "signed"],
        ):
            subprocess.run(command, cwd=scratch, capture_output=True, check=True)
        path.write_bytes(Path(scratch, "signed").read_bytes())
    return path
