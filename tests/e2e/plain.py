"""What the tests of plain cabinets share: running makecab, and judging a set of cabinets."""

import ctypes
import ctypes.util
import shutil
import subprocess
import tempfile
import textwrap
from pathlib import Path

import cabinet
import cabinet_rules
import harness
import readers

DIRECTIVES = Path(__file__).parent / "directives"
UTC = {"TZ": "UTC"}


def gcab(path):
    with tempfile.TemporaryDirectory() as target:
        subprocess.run(["gcab", "-x", "-C", target, path], capture_output=True, check=True)
        return harness.read_tree(target)


def libarchive(path):
    library = ctypes.CDLL(ctypes.util.find_library("archive"))
    library.archive_read_new.restype = ctypes.c_void_p
    library.archive_entry_pathname_utf8.restype = ctypes.c_char_p
    library.archive_read_data.restype = ctypes.c_ssize_t
    archive, entry, files = ctypes.c_void_p(library.archive_read_new()), ctypes.c_void_p(), {}
    room = ctypes.create_string_buffer(1 << 16)
    library.archive_read_support_format_cab(archive)
    library.archive_read_open_filename(archive, bytes(path), ctypes.c_size_t(len(room)))
    while library.archive_read_next_header(archive, ctypes.byref(entry)) == 0:
        data = b""
        while (count := library.archive_read_data(archive, room, ctypes.c_size_t(len(room)))) > 0:
            data += room.raw[:count]
        files[library.archive_entry_pathname_utf8(entry).decode()] = data
    library.archive_read_free(archive)
    return files


def faults_of(paths):
    """The broken rules of a set. Unlike a package's cabinets, it is linked at every cut."""
    found, chain = [], [(path.name, cabinet.read(path)) for path in paths]

    def fault(kind, text):
        if kind != "link-flags":
            found.append(f"{kind}: {text}")

    origin = None
    for index, (name, cab) in enumerate(chain):
        cabinet_rules.check_cabinet(name, cab, fault)
        following = chain[index + 1][0] if index + 1 < len(chain) else None
        if (cab.index, cab.set_id, cab.prev and cab.prev[0], cab.next and cab.next[0]) != (
                index, chain[0][1].set_id, origin, following):
            fault("links", name)
        if len(cab.outgoing) > 1:
            fault("crossing", name)
        if not any(member.folder == cabinet.THROUGH for member in cab.members):
            origin = name
    for _, cab in chain:
        cab.prev, cab.next = cab.incoming and cab.prev, cab.outgoing and cab.next
    for folder in cabinet_rules.join_folders(chain, fault):
        cabinet_rules.check_folder("the set", folder, fault)
    return found


class TestCase(harness.TestCase):
    def makecab(self, *args, env=None, **options):
        return self.cabgen("makecab", *args, env={**UTC, **(env or {})}, **options)

    def ddf(self, text, *args, **options):
        """Run indented text, or bytes as they are, as x.ddf."""
        self.write("x.ddf", textwrap.dedent(text).lstrip("\n") if isinstance(text, str) else text)
        return self.makecab(*args, "/F", "x.ddf", **options)

    def refused(self, text, *mentions, args=()):
        """The directives fail with each of `mentions`, and nothing is written."""
        self.write("x.ddf", "")
        before = sorted(self.dir.rglob("*"))
        result = self.ddf(text, *args, status=1)
        self.assert_mentions(result.stderr, *mentions)
        self.assertEqual(sorted(self.dir.rglob("*")), before)
        return result

    def cab(self, name="disk1/1.cab"):
        return cabinet.read(self.dir / name)

    def names(self, name="disk1/1.cab"):
        return [member.name for member in self.cab(name).members]

    def lines(self, name="setup.inf"):
        text = (self.dir / name).read_bytes().decode()
        self.assertEqual(text.count("\n"), text.count("\r\n"))
        return text.splitlines()

    def assert_set(self, names, files, also=()):
        """The cabinets break no rule, and cabextract, 7-Zip and `also` find exactly `files` in them."""
        paths = [self.dir / name for name in names]
        self.assertEqual(faults_of(paths), [])
        with tempfile.TemporaryDirectory() as together:
            first, *_ = [Path(shutil.copy(path, together)) for path in paths]
            for reader in readers.cabextract, readers.seven_zip, *also:
                with self.subTest(reader=reader.__name__):
                    self.assert_same_files(reader(first), files)

    def extracted(self, path):
        """What cabgen's own extract finds."""
        with tempfile.TemporaryDirectory() as target:
            self.cabgen("extract", path, target)
            return harness.read_tree(target)
