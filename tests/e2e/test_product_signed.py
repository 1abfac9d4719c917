"""Binding signed cabinets to their package."""

import re
import subprocess

import harness
import msi
import product
import signing
from harness import snapshot
from product import FILES, PACKAGE

MEDIA = "[Media]\nFiles = bin/\nCabinet = a.cab\n[Media]\nCabinet = b.cab\n"


class Binding(product.TestCase):
    def signature_of(self, cabinet):
        """The certificate and the digest, as osslsigncode and OpenSSL read them."""
        def run(*command, **options):
            return subprocess.run(command, cwd=self.dir, capture_output=True, check=False, **options).stdout

        (self.dir / "signature").unlink(missing_ok=True)
        run("osslsigncode", "extract-signature", "-in", cabinet, "-out", "signature")
        pem = run("openssl", "pkcs7", "-inform", "der", "-in", "signature", "-print_certs")
        digest = re.search(rb"Calculated message digest *: (\w+)", run("osslsigncode", "verify", "-in", cabinet))[1]
        return run("openssl", "x509", "-outform", "der", input=pem), bytes.fromhex(digest.decode())

    def assert_bound(self, package, cabinets):
        found = {disk: (msi.stream(self.dir / package, f"MsiDigitalCertificate.{key}"),
                        msi.stream(self.dir / package, f"MsiDigitalSignature.Media.{disk}"))
                 for disk, key in self.rows("MsiDigitalSignature", "SignObject", "DigitalCertificate_", package=package)}
        self.assertEqual(found, {disk: self.signature_of(path) for disk, path in cabinets.items()})
        self.assert_clean(package)

    def test_the_second_run_binds_and_the_third_leaves_the_signed_package(self):
        self.make(MEDIA)
        signing.sign(self.out / "a.cab", "-h", "sha1")
        signing.sign(self.out / "b.cab", "-h", "sha256")
        self.assertIn("[cabinets-bound]", self.make(MEDIA).stderr)
        self.assert_bound(PACKAGE, {"1": "out/a.cab", "2": "out/b.cab"})
        signing.sign(self.dir / PACKAGE)
        signed = snapshot(self.out)
        self.assertEqual(self.make(MEDIA).stderr, "")
        self.assertEqual(snapshot(self.out), signed)

        self.tree({"LICENSE": "Another."})
        self.make(MEDIA)
        self.assert_bound(PACKAGE, {"1": "out/a.cab"})

    def test_a_package_that_was_signed_too_early_keeps_its_signature(self):
        self.make(MEDIA)
        signing.sign(self.out / "a.cab")
        signing.sign(self.dir / PACKAGE)
        signed = snapshot(self.out)
        self.assertIn("[cabinet-not-bound]", self.make(MEDIA).stderr)
        self.assertIn("[cabinet-not-bound]", self.pack("--msi", PACKAGE, "--in-place").stderr)
        self.assertEqual(snapshot(self.out), signed)

    def test_carried_cabinets_in_place_and_signed_anew(self):
        self.make(MEDIA)
        for _ in range(2):
            signing.sign(self.out / "b.cab")
            self.pack("--msi", PACKAGE, "--in-place")
            self.assert_bound(PACKAGE, {"2": "out/b.cab"})
        self.assert_valid(PACKAGE, FILES)

    def test_a_carried_cabinet_that_is_signed_in_the_output(self):
        self.make(MEDIA, "-o", "first")
        for _ in range(2):
            self.pack("--msi", "first/Widget-1.2.0.msi")
            if "MsiDigitalSignature" not in msi.table_names(self.dir / PACKAGE):
                signing.sign(self.out / "a.cab")
        self.assert_bound(PACKAGE, {"1": "out/a.cab"})

    def test_a_signature_that_cannot_be_read_is_told(self):
        self.make(MEDIA)
        bare = (self.out / "a.cab").stat().st_size
        signing.sign(self.out / "a.cab")
        harness.flip(self.out / "a.cab", bare + 24)
        self.assertIn("[cabinet-not-bound]", self.make(MEDIA).stderr)
        self.assertNotIn("MsiDigitalSignature", msi.table_names(self.dir / PACKAGE))


if __name__ == "__main__":
    harness.main()
