"""diff, patch and the reading of a patch, while each place that allocates fails in turn."""

import editions
import harness
import test_faults


class Releases(test_faults.MemoryFaults):
    # These commands allocate thousands of times, from few places.
    test_a_failed_allocation_leaves_the_old_output = None

    def prepare(self):
        old = editions.Edition({"kept": b"kept", "edited": b"one"})
        new = old.next("1.0.1")
        new.put("edited", b"two")
        new.put("added", b"added")
        new.add("Binary", "icon", b"data")
        new.add_column("Feature", "Note:S20")
        old.streams, new.streams = {"Gone": b"gone"}, {"Loose": b"data"}
        new.set(Colour="écru")
        self.patch(*self.store(old, new), options=["-o", "made"])
        return self.command.split()


@test_faults.needs_faulty
class Diff(Releases, editions.EditionCase):
    command = "diff 1.msi made/2.msp -v --report changes.html"


@test_faults.needs_faulty
class Transform(Releases, editions.EditionCase):
    command = "diff 1.msi 2.msi --json --transform 2.mst"


@test_faults.needs_faulty
class Patch(Releases, editions.EditionCase):
    command = "patch --from 1.msi 2.msi"

    def test_a_failed_write_leaves_no_patch(self):
        self.assert_each_fails_cleanly("write", "No space left")


@test_faults.needs_faulty
class Verify(Releases, editions.EditionCase):
    command = "verify made/2.msp --from 1.msi"


if __name__ == "__main__":
    harness.main()
