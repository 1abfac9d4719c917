"""A signature that the user adds to an output stands for as long as what it signs is unchanged."""

import shutil

import harness
import msi
import signing
from harness import STATE, prose, snapshot

FILES = {"a.txt": prose(50_000), "b.txt": prose(50_000, 1)}


class SignedOutputs(harness.TestCase):
    def assert_signature_stands(self, name, *args, **options):
        self.pack(*args, **options)
        signing.sign(self.out / name)
        signed = snapshot(self.out)
        self.pack(*args, **options)
        self.assertEqual(snapshot(self.out), signed)
        (self.out / STATE).unlink()
        self.pack(*args, **options)
        self.assertEqual(snapshot(self.out), signed, "without the state")

    def test_cabinet(self):
        self.tree(FILES)
        self.assert_signature_stands("data1.cab")

    def test_clean_gives_an_unsigned_cabinet(self):
        self.pack_valid(FILES)
        unsigned = snapshot(self.out)
        signing.sign(self.out / "data1.cab")
        self.pack("--clean")
        self.assertEqual(snapshot(self.out), unsigned)

    def test_cabinet_that_is_carried_over(self):
        self.pack_valid(FILES)
        shutil.move(self.out, self.dir / "tables")
        self.assert_signature_stands("data1.cab", "--tables", "tables")

    def test_package_with_an_embedded_cabinet(self):
        self.tree(FILES)
        msi.Authored({}).write_msi(self.dir / "product.msi")
        self.assert_signature_stands("product.msi", "--msi", "product.msi", "--new", "add",
                                     layout="[Media]\nCabinet = #data.cab\n")


if __name__ == "__main__":
    harness.main()
