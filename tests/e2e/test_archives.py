"""An archive as SOURCE gives what its unpacked directory gives."""

import gzip
import io
import itertools
import os
import random
import resource
import shutil
import signal
import struct
import subprocess
import tarfile
import time
import unittest
import zipfile

import harness
import pe
import test_faults
from harness import FILE_TIME, MIB, noise, prose

FILES = {
    "bin/app.dll": pe.dll(checksummed=True),
    "data/noise.bin": noise(200_000),
    "data/empty": b"",
    "doc/" + "long name " * 15 + ".txt": prose(70_000),
    "doc/café.txt": b"composed",
    "doc/u\u0308ber/日本.txt": b"decomposed",
    "readme.txt": b"hello",
}
FOREIGN = {"LC_ALL": "C", "TZ": "XST8XDT,M3.2.0,M11.1.0"}


def entry(name, kind=tarfile.REGTYPE, target="", data=b""):
    info = tarfile.TarInfo(name)
    info.type, info.linkname, info.size, info.mtime = kind, target, len(data), FILE_TIME
    return info, data


def entries_of(files):
    return [entry(name, data=data) for name, data in files.items()]


def tar(entries, compression="", **options):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=f"w:{compression}", **options) as archive:
        for info, data in entries:
            archive.addfile(info, io.BytesIO(data))
    return out.getvalue()


def plain_zip(files, dates=None, compression=zipfile.ZIP_DEFLATED):
    """With DOS dates only."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            date = time.gmtime((dates or {}).get(name, FILE_TIME))[:6]
            archive.writestr(zipfile.ZipInfo(name, date), data, compression)
        archive.filelist.reverse()  # the list of entries need not be in their order
    return out.getvalue()


def needs(program):
    return unittest.skipUnless(shutil.which(program), f"{program} is absent")


class Archives(harness.TestCase):
    def assert_as_directory(self, archive, *args, **options):
        """Packing `archive`, a path or bytes, gives what packing src/ gives."""
        if isinstance(archive, bytes):
            archive = self.write("archive", archive)
        if not self.out.exists():
            self.pack(*args)
        shutil.rmtree(self.dir / "unpacked", ignore_errors=True)
        self.pack("-o", "unpacked", *args, source=archive, env=FOREIGN, **options)
        self.assert_same_output("unpacked", "out")

    def run_in_tree(self, *command, **env):
        subprocess.run(command, cwd=self.dir / "src", env={**os.environ, "LC_ALL": "C.UTF-8", **env},
                       check=True, stdout=subprocess.DEVNULL)

    def refuse(self, data, *mentions):
        return self.assert_refused(source=self.write("archive", data).name, mentions=mentions)


class SameAsDirectory(Archives):
    def test_tar_in_any_order_format_and_compression(self):
        self.tree(FILES)
        rng = random.Random(1)
        for compression, form in [("", tarfile.GNU_FORMAT), ("gz", tarfile.PAX_FORMAT),
                                  ("bz2", tarfile.GNU_FORMAT), ("xz", tarfile.PAX_FORMAT)]:
            with self.subTest(compression):
                entries = entries_of({"./" + name: data for name, data in FILES.items()})
                entries += [entry(name, tarfile.DIRTYPE) for name in (".", "doc", "doc", "void")]
                rng.shuffle(entries)
                self.assert_as_directory(tar(entries, compression, format=form))

    def test_tar_on_standard_input(self):
        self.tree(FILES)
        plain = tar(entries_of(FILES))
        for data in (plain, gzip.compress(plain[:9000]) + gzip.compress(plain[9000:]) + bytes(700)):
            self.assert_as_directory("-", input=data)

    def test_no_program_is_started_to_decompress(self):
        self.tree(FILES)
        self.pack()
        plain = tar(entries_of(FILES))
        for tool in filter(shutil.which, ("xz", "zstd", "lz4")):
            data = subprocess.run([tool, "-c"], input=plain, capture_output=True, check=True).stdout
            stand_in = self.write(f"bin/{tool}", "#!/bin/sh\nexit 1\n")
            stand_in.chmod(0o755)
            self.pack("-o", tool, source="-", input=data, env={"PATH": f"{stand_in.parent}:{os.environ['PATH']}"})
            self.assert_same_output(tool, "out")

    def test_zip_dates_without_a_zone_are_utc(self):
        dates = dict(zip(FILES, range(FILE_TIME, FILE_TIME + 10**8, 10**7)))
        dates["readme.txt"] = 1_710_037_800  # 2024-03-10 02:30, which the foreign zone skips
        for name, data in FILES.items():
            self.tree({name: data}, mtime=dates[name])
        self.assert_as_directory(plain_zip(FILES, dates))

    @needs("zip")
    def test_zip_with_exact_dates_made_in_another_zone(self):
        self.tree(FILES)
        os.symlink("../readme.txt", self.dir / "src/doc/link.txt")
        for name, options in [("a.zip", []), ("wide.zip", ["-fz"])]:
            self.run_in_tree("zip", "-ry", *options, f"../{name}", ".", TZ="JST-9")
            self.assert_as_directory(name)

    @needs("7z")
    def test_archives_by_7_zip(self):
        self.tree(FILES)
        for name in ("a.7z", "a.zip"):
            with self.subTest(name):
                self.run_in_tree("7z", "a", f"../{name}", ".", TZ="JST-9")
                self.assert_as_directory(name)

    def test_links_within_the_archive_are_followed(self):
        root = self.tree({"a/real.txt": b"real", "hidden.pdb": b"excluded, but linked to"})
        links = {"a/near": "real.txt", "b": "a", "far": "b/../b/near", "shown.txt": "./hidden.pdb"}
        for name, target in links.items():
            os.symlink(target, root / name)
        os.link(root / "a/real.txt", root / "hard")
        entries = [entry(name, tarfile.SYMTYPE, target) for name, target in links.items()]
        entries += [entry("hard", tarfile.LNKTYPE, "./a/real.txt"), entry("a/real.txt", data=b"real"),
                    entry("hidden.pdb", data=b"excluded, but linked to")]
        self.assert_as_directory(tar(entries), "-l", self.layout("[Package]\nExclude = *.pdb"))
        self.assertEqual(sorted(self.assert_valid("unpacked").keys),
                         ["a/near", "a/real.txt", "b/near", "b/real.txt", "far", "hard", "shown.txt"])

    def test_excluded_entries_may_be_anything(self):
        self.tree({"a.txt": b"a"})
        entries = [entry("a.txt", data=b"a"), entry("obj/pipe", tarfile.FIFOTYPE), entry("obj/x/keep.txt"),
                   entry("obj/loop", tarfile.SYMTYPE, "..")]
        self.assert_as_directory(tar(entries), "-l", self.layout("[Package]\nExclude = obj/, !keep.txt"))

    def test_sparse_files_keep_their_holes(self):
        root = self.tree({})
        for name, place in [("middle", MIB), ("start", 0), ("void", None)]:
            with open(root / name, "wb") as file:
                if place is not None:
                    file.seek(place)
                    file.write(noise(5000))
                file.truncate(2 * MIB)
        for form in ("gnu", "pax"):
            self.run_in_tree("tar", "--sparse", f"--format={form}", "-cf", "../sparse.tar", ".")
            self.assert_as_directory("sparse.tar")

    def test_rebuild_sees_new_bytes_of_the_same_size_and_date(self):
        for data in (b"old bytes", b"new bytes"):
            self.pack(source=self.write("a.tar", tar([entry("a.txt", data=data)])))
            self.assert_valid("out", {"a.txt": data})

    @harness.slow
    def test_memory_does_not_grow_with_an_entry(self):
        with zipfile.ZipFile(self.dir / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with archive.open("big", "w") as member:
                for _ in range(160):
                    member.write(bytes(MIB))
        self.pack("-j1", "-c", "fast", source="big.zip",
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (100 * MIB, 100 * MIB)))
        self.assertIn(f"\t{160 * MIB}\t", (self.out / "File.idt").read_text())


class Refused(Archives):
    def test_every_unusable_entry_is_listed(self):
        result = self.refuse(tar([
            entry("/abs.txt"), entry("a/../../up.txt"), entry("C:/drive.txt"), entry("twice"), entry("./twice"),
            entry("twice/below"), entry("pipe", tarfile.FIFOTYPE), entry("d/loop", tarfile.SYMTYPE, ".."),
            entry("self", tarfile.SYMTYPE, "self"), entry("hard", tarfile.LNKTYPE, "absent"),
        ]), "/abs.txt is an absolute", "up.txt has ..", "C:/drive.txt", "./twice is repeated", "twice/below",
            "archive/pipe", "archive/d/loop", "archive/self", "archive/hard")
        self.assertIn("9 problems", result.stderr)

    def test_links_never_lead_out_of_the_archive(self):
        outside = self.write("outside.txt", "on disk")
        self.refuse(tar([entry("a", tarfile.SYMTYPE, str(outside)), entry("b", tarfile.SYMTYPE, "../outside.txt"),
                         entry("c", tarfile.LNKTYPE, "outside.txt")]),
                    "archive/a", "archive/b", "archive/c", "within the archive")

    def test_names_are_judged_as_on_disk(self):
        for form in (tarfile.GNU_FORMAT, tarfile.PAX_FORMAT):
            self.refuse(tar([entry("caf\udce9"), entry("Doc/a"), entry("doc/b"), entry("aux.c")], format=form),
                        "not UTF-8", "letter case", "aux.c")

    def test_what_is_no_archive(self):
        for data in (b"", b"plain text\n" * 100, pe.dll(), gzip.compress(b"text")):
            self.refuse(data, "archive: it is neither a directory nor")
        self.assert_refused(source="-", input=plain_zip(FILES), mentions=["standard input", "by its path"])
        self.assert_refused(source="-", mentions=["standard input"])

    def test_archive_that_breaks_off(self):
        whole = tar([entry("a", data=noise(512)), entry("b", data=noise(5000))], format=tarfile.GNU_FORMAT)
        self.refuse(whole[:1024], "breaks off")
        self.refuse(whole[:3000], "cannot read b")
        self.refuse(gzip.compress(whole)[:-4], "ends too early")
        self.refuse(plain_zip(FILES)[:-30], "whole")

    def test_one_changed_byte_of_data(self):
        data = noise(300_000)
        entries = [entry("a", data=data)]
        for whole in (tar(entries, "gz"), tar(entries, "xz"), plain_zip({"a": data}, compression=zipfile.ZIP_STORED)):
            at = whole.index(data[150_000:150_016])
            self.refuse(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1:], "whole")

    def test_zip_entry_that_belies_its_size(self):
        whole = plain_zip({"a": prose(5000)})
        for size in (4000, 6000):
            self.refuse(whole.replace(struct.pack("<I", 5000), struct.pack("<I", size)), "whole copy")

    @needs("zip")
    def test_encrypted_zip(self):
        self.tree(FILES)
        self.run_in_tree("zip", "-r", "-P", "word", "../a.zip", ".")
        self.assert_refused(source="a.zip", mentions=["encrypted"])

    def test_entry_too_large_for_a_cabinet_is_named(self):
        with open(self.tree({}) / "huge.bin", "wb") as file:
            file.truncate(3 << 30)
        self.run_in_tree("tar", "--sparse", "-cf", "../a.tar", ".")
        self.assert_refused(source="a.tar", mentions=["huge.bin"])

    def test_interrupt_ends_the_wait_for_input(self):
        # A shell starts a background job with SIGINT ignored, and the program would leave it so.
        with subprocess.Popen([harness.PROGRAM, "-"], cwd=self.dir, stdin=subprocess.PIPE, stderr=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            try:
                process.stdin.write(tar([entry("a", data=noise(2 * MIB))])[:MIB])  # more than a pipe holds
                process.stdin.flush()
                process.send_signal(signal.SIGINT)
                self.assertNotEqual(process.wait(60), 0)
            finally:
                process.kill()
            self.assertIn(b"interrupted", process.stderr.read())
        self.assertEqual(harness.snapshot(self.out, state=True), {})


@test_faults.needs_faulty
class Faults(Archives):
    def test_each_failure_while_reading_is_a_clear_error(self):
        """A layout line that leads nowhere ends each run once the archive is read."""
        self.write("media.ini", "[Package]\nExclude = é*\n[Sources]\nkey = a".encode("cp1252"))
        self.write("a.tgz", tar([entry("d/ü", data=b"1"), entry("link", tarfile.SYMTYPE, "d")], "gz"))
        self.write("a.zip", plain_zip({"d/a": b"1"}))
        for archive, (kind, cause) in itertools.product(
                ("a.tgz", "a.zip"), [("alloc", "memory"), ("site", "memory"), ("write", "No space left")]):
            for number in itertools.count(1):
                done = subprocess.run([test_faults.FAULTY, "-j1", "-l", "media.ini", archive], cwd=self.dir,
                                      env=harness.environment({"CABGEN_FAULT": f"{kind} {number} fail"}),
                                      capture_output=True, text=True, timeout=60, check=False)
                self.assertNotRegex(done.stderr, harness.SANITIZER_REPORT)
                self.assertEqual(done.returncode, 1, done.stderr)
                if "unknown-file-key" in done.stderr:
                    self.assertGreater(number, 1)
                    break
                self.assertIn(cause, done.stderr)
                self.assertFalse(self.out.exists())


if __name__ == "__main__":
    harness.main()
