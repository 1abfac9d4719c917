"""An independent judge of a package: its tables, its cabinets, and the two against each other."""

import hashlib
import re
import struct
import tempfile
from pathlib import Path

import cabinet
import cabinet_rules
import idt
import msi

VITAL, CHECKSUM, PATCH_ADDED, NONCOMPRESSED, COMPRESSED = 512, 1024, 4096, 8192, 16384
SHORT_NAMES, SOURCE_COMPRESSED = 1, 2  # bits of the Word Count
MODULE_CABINET = "#MergeModule.CABinet"
TABLES = ("File", "Media", "MsiFileHash", "Directory", "Component", "FeatureComponents", "CreateFolder")

IDENTIFIER = re.compile(r"[A-Za-z_][A-Za-z0-9_.]*")
VERSION = re.compile(r"\d+(\.\d+){0,3}")
GUID = re.compile(r"\{[0-9A-F]{8}(-[0-9A-F]{4}){3}-[0-9A-F]{12}\}")
SHORT_CHARACTER = r'[^\\/?|><:*" +,;=\[\].\x00-\x1f]'
SHORT_NAME = re.compile(rf"{SHORT_CHARACTER}{{1,8}}(\.{SHORT_CHARACTER}{{1,3}})?")
LONG_NAME = re.compile(r'[^\\/?|><:*"\x00-\x1f]*[^\\/?|><:*"\x00-\x1f. ]')
DEVICE = re.compile(r"(con|prn|aux|nul|com[1-9]|lpt[1-9])(\..*)?", re.IGNORECASE)
EMPTY_MD5 = hashlib.md5().digest()


def hash_parts(md5):
    """The four numbers of an MsiFileHash row."""
    return (0, 0, 0, 0) if md5 == EMPTY_MD5 else struct.unpack("<4i", md5)


class Package:
    """An output directory, .msi or .msm as read.

    tables    {name: idt.Table}
    rows      {File key: row}, by Sequence
    media     the Media rows, by DiskId
    keys      {path below INSTALLDIR: File key}
    cabinets  {name without '#': cabinet.Cabinet}, in media order
    folders   every cabinet_rules.WholeFolder
    digests   {File key: MD5 of the bytes that the installer would take}
    faults    "name: detail" for each broken rule
    """

    def __init__(self, path):
        self.path = Path(path)
        if self.path.is_dir():
            self.root, self.tables = self.path, idt.read_all(self.path)
            summary = self.tables.get("_SummaryInformation")
        else:
            self.root = self.path.parent
            self.tables = {name: msi.table(path, name) for name in msi.table_names(path) if name in TABLES}
            summary = msi.table(path, "_SummaryInformation")
        stated = summary and summary.by_key().get("15")
        self.word_count = int(stated["Value"]) if stated else None
        self.rows = dict(sorted(self.table("File").by_key().items(), key=lambda item: int(item[1]["Sequence"])))
        self.media = sorted(self.table("Media").rows, key=lambda row: int(row["DiskId"]))
        if self.path.suffix == ".msm":
            self.media = [idt.new("Media").add(1, (1 << 31) - 1, "", MODULE_CABINET)]
        self.components = self.table("Component").by_key()
        self.directories = self.table("Directory").by_key()
        self.keys = {self.target_path(row): key for key, row in self.rows.items()}
        self.cabinets, self.folders, self.digests, self.faults = {}, [], {}, []

    def table(self, name):
        return self.tables.get(name) or idt.new(name)

    def row(self, path):
        return self.rows[self.keys[path]]

    def medium(self, row):
        return next((medium for medium in self.media if int(medium["LastSequence"]) >= int(row["Sequence"])), None)

    def cabinet_of(self, path):
        return self.medium(self.row(path))["Cabinet"]

    def fault(self, name, detail):
        self.faults.append(f"{name}: {detail}")

    def is_compressed(self, row):
        attributes = int(row["Attributes"] or 0)
        by_default = self.path.suffix == ".msm" or (self.word_count or 0) & SOURCE_COMPRESSED
        return bool(attributes & COMPRESSED or by_default and not attributes & NONCOMPRESSED)

    def _ancestry(self, row):
        """The Directory rows from the file's own up to, and without, the root."""
        directory = self.directories.get(self.components.get(row["Component_"], {}).get("Directory_"))
        for _ in self.directories:
            if not directory or directory["Directory_Parent"] in ("", directory["Directory"]):
                return
            yield directory
            directory = self.directories.get(directory["Directory_Parent"])

    def target_path(self, row):
        names = [row["FileName"]]
        for directory in self._ancestry(row):
            if directory["Directory"] == "INSTALLDIR":
                break
            names.insert(0, directory["DefaultDir"].split(":")[0])
        return "/".join(name.split("|")[-1] for name in names if name != ".")

    def source_path(self, row):
        names = [row["FileName"]]
        if not (self.word_count or 0) & SOURCE_COMPRESSED:
            names[:0] = [directory["DefaultDir"].split(":")[-1] for directory in self._ancestry(row)][::-1]
        part = 0 if (self.word_count or 0) & SHORT_NAMES else -1
        return "/".join(name.split("|")[part] for name in names if name != ".")

    def locate(self, name):
        """A file of the media, at the root or in a disk's directory."""
        if self.root.joinpath(name).is_file():
            return self.root / name
        places = [*sorted(self.root.iterdir()), self.root.parent / "disk1"]
        if self.path.is_file() and self.root.name == "disk1":
            places = sorted(self.root.parent.iterdir())
        return next((place / name for place in places if place.joinpath(name).is_file()), None)


def _check_columns(table, fault):
    keys = [tuple(row[column] for column in table.keys) for row in table.rows]
    if len(set(keys)) != len(keys):
        fault("repeated-key", table.name)
    for column, kind in table.types.items():
        width = int(kind[1:])
        for value in (row[column] for row in table.rows):
            if not value:
                fits = kind[0].isupper()
            elif kind[0] in "iI":
                fits = re.fullmatch(r"-?\d+", value) and abs(int(value)) < 1 << 8 * width - 1
            else:
                fits = not width or len(value) <= width
            if not fits:
                fault("column", f"{table.name}.{column} ({kind}) holds {value!r}")


def _check_name(name, fault):
    short, _, long = name.partition("|")
    if (not SHORT_NAME.fullmatch(short) or not LONG_NAME.fullmatch(long or short)
            or DEVICE.fullmatch(short) or DEVICE.fullmatch(long)):
        fault("file-name", name)


def _check_file_rows(package):
    fault, hashes = package.fault, package.table("MsiFileHash").by_key()
    if len({key.lower() for key in package.rows}) != len(package.rows):
        fault("file-key", "two keys differ only in case")
    for key, row in package.rows.items():
        bits = int(row["Attributes"] or 0) & (COMPRESSED | NONCOMPRESSED)
        component = package.components.get(row["Component_"])
        _check_name(row["FileName"], fault)
        if not IDENTIFIER.fullmatch(key):
            fault("file-key", key)
        if bits == COMPRESSED | NONCOMPRESSED or not bits and package.word_count is None:
            fault("compression-bits", key)
        if int(row["Sequence"]) < 1:
            fault("sequence", key)
        if "Component" in package.tables and not component:
            fault("component", key)
        if VERSION.fullmatch(row["Version"]):
            is_font = row["FileName"].lower().endswith((".ttf", ".ttc", ".otf"))
            if not is_font and not re.fullmatch(r"\d+(,\d+)*", row["Language"]):
                fault("language", key)
            if key in hashes:
                fault("hash", f"{key} has both a version and a hash")
        elif row["Version"] and (row["Version"] not in package.rows or component and component["KeyPath"] == key):
            fault("companion", key)
    for key in hashes.keys() - package.rows.keys():
        fault("hash", f"{key} has no File row")


def _check_generated_rows(package):
    """What must hold of rows that the program made up, and need not of authored ones."""
    fault, taken = package.fault, set()
    entries = [(package.components[row["Component_"]]["Directory_"], row["FileName"])
               for row in package.rows.values() if row["Component_"] in package.components]
    for row in package.directories.values():
        if row["Directory_Parent"] and row["Directory_Parent"] not in package.directories:
            fault("directory", row["Directory"])
        if row["Directory_Parent"] and row["DefaultDir"][:2] not in (".", ".:"):
            entries.append((row["Directory_Parent"], row["DefaultDir"].split(":")[0]))
            _check_name(entries[-1][1], fault)
    for directory, names in entries:
        spellings = {(directory, name) for name in names.lower().split("|")}
        if spellings & taken:
            fault("name-clash", f"{names} in {directory}")
        taken |= spellings
    guids = [row["ComponentId"] for row in package.components.values()]
    if len(set(guids)) != len(guids) or not all(map(GUID.fullmatch, guids)):
        fault("component", "the GUIDs are not distinct and well formed")
    featured = {row["Component_"] for row in package.table("FeatureComponents").rows}
    folders = package.tables.get("CreateFolder")
    created = {(row["Directory_"], row["Component_"]) for row in folders.rows} if folders else set()
    for key, row in package.components.items():
        has_key_path = (package.rows.get(row["KeyPath"], {}).get("Component_") == key if row["KeyPath"]
                        else (row["Directory_"], key) in created)
        if (not IDENTIFIER.fullmatch(key) or key not in featured or row["Directory_"] not in package.directories
                or not has_key_path):
            fault("component", f"{key} lacks a valid key, feature, directory or key path")
    hashed = package.table("MsiFileHash").by_key()
    for key, row in package.rows.items():
        if not row["Version"] and key not in hashed:
            fault("hash", f"{key} has neither a version nor a hash")


def _check_media_rows(package):
    lasts = [int(row["LastSequence"]) for row in package.media]
    if package.media and package.media[0]["DiskId"] != "1":
        package.fault("first-disk", package.media[0]["DiskId"])
    if lasts != sorted(lasts):
        package.fault("last-sequence", f"{lasts} falls")
    disks = []
    for row in package.media:
        disk = row["DiskPrompt"], row["VolumeLabel"]
        if any(disk) and disk in disks[:-1] and disk != disks[-1]:
            package.fault("disk-order", f"row {row['DiskId']} returns to {disk}")
        disks.append(disk)


def _load_cabinets(package, scratch):
    """Fill package.cabinets, and return {name: path}."""
    paths = {}
    for medium in filter(lambda row: row["Cabinet"], package.media):
        name = medium["Cabinet"].lstrip("#")
        if name.lower() in map(str.lower, paths):
            package.fault("repeated-cabinet", name)
        if medium["Cabinet"].startswith("#") and package.path.is_file():
            found = name in msi.stream_names(package.path)
            if found:
                (scratch / name).write_bytes(msi.stream(package.path, name))
        elif found := package.locate(name):
            (scratch / name).unlink(missing_ok=True)
            (scratch / name).symlink_to(found.absolute())
        if not found:
            package.fault("missing-cabinet", medium["Cabinet"])
            continue
        try:
            package.cabinets[name] = cabinet.read(scratch / name)
            paths[name] = scratch / name
        except cabinet.Malformed as error:
            package.fault("malformed", f"{name}: {error}")
    return paths


def _check_cabinets(package, cap):
    """Return {(cabinet, member): MD5}."""
    fault, digests = package.fault, {}
    media = {row["Cabinet"].lstrip("#"): row for row in package.media}
    with tempfile.TemporaryDirectory() as scratch:
        paths = _load_cabinets(package, Path(scratch))
        for name, cab in package.cabinets.items():
            cabinet_rules.check_cabinet(name, cab, fault)
            if cap and cab.size > cap:
                fault("cap", f"{name} has {cab.size} bytes")
        for chain in cabinet_rules.chains(package.cabinets):
            first, rows = chain[0][0], [media[name] for name, _ in chain]
            cabinet_rules.check_links(chain, fault)
            if len({row["Cabinet"].startswith("#") for row in rows}) > 1:
                fault("mixed-chain", first)
            for before, row, (name, cab) in zip(rows, rows[1:], chain[1:]):
                if int(row["DiskId"]) != int(before["DiskId"]) + 1:
                    fault("disk-id", f"{name} does not follow the row before")
                if not cab.starting and row["LastSequence"] != before["LastSequence"]:
                    fault("last-sequence", f"{name} only continues a file")
            folders = cabinet_rules.join_folders(chain, fault)
            for folder in folders:
                cabinet_rules.check_folder(first, folder, fault)
            digests.update(cabinet_rules.digest_members(paths[first], folders, fault))
            package.folders += folders
    return digests


def _check_rows_against_media(package, digests, stale_ok):
    fault, wanted, numbers = package.fault, {name: [] for name in package.cabinets}, set()
    sizes = {(name, member.name): member.size for name, cab in package.cabinets.items() for member in cab.starting}
    for key, row in package.rows.items():
        medium, size = package.medium(row), None
        if not medium:
            fault("sequence", f"{key} lies beyond the last Media row")
        elif package.is_compressed(row):
            name = medium["Cabinet"].lstrip("#")
            if row["Sequence"] in numbers:
                fault("sequence", f"{key} shares its number")
            numbers.add(row["Sequence"])
            if (name, key) in sizes:
                wanted[name].append(key)
                size, package.digests[key] = sizes[name, key], digests.get((name, key))
            else:
                fault("missing-member", f"{key} does not start in {name or 'a row without a cabinet'}")
        elif path := package.locate(package.source_path(row)):
            size, package.digests[key] = path.stat().st_size, hashlib.md5(path.read_bytes()).digest()
        else:
            fault("missing-loose-file", package.source_path(row))
        if size is not None and size != int(row["FileSize"]):
            fault("file-size", f"{key} has {size} bytes, not {row['FileSize']}")
    for name, keys in wanted.items():
        members, live = [member.name for member in package.cabinets[name].starting], set(keys)
        if [member for member in members if member in live] != keys:
            fault("order", name)
        if len(members) > len(keys) and not stale_ok:
            fault("stale-member", f"{name} holds {sorted(set(members) - live)[:5]}")
    for key, options, *parts in package.table("MsiFileHash").values(*idt.new("MsiFileHash").types):
        if package.digests.get(key) and (options, *parts) != (0, *hash_parts(package.digests[key])):
            fault("hash", key)


def _check_content(package, files):
    for path in sorted(files.keys() ^ package.keys.keys()):
        package.fault("content", f"{path} is {'missing' if path in files else 'not expected'}")
    for path in files.keys() & package.keys.keys():
        if package.digests.get(package.keys[path]) != hashlib.md5(files[path]).digest():
            package.fault("content", f"{path} has other bytes")


def check(path, files=None, cap=None, stale_ok=False, generated=False):
    """Read a package and fill its `faults`.

    files      {path below INSTALLDIR: bytes} that it must hold, no more and no less
    cap        the most bytes that a cabinet may have
    stale_ok   allow members that a later cabinet replaces
    generated  also check Directory and Component rows, short names, and that no hash is left out
    """
    package = Package(path)
    for name in package.tables.keys() & TABLES:
        _check_columns(package.tables[name], package.fault)
    _check_file_rows(package)
    if generated:
        _check_generated_rows(package)
    _check_media_rows(package)
    _check_rows_against_media(package, _check_cabinets(package, cap), stale_ok)
    if files is not None:
        _check_content(package, files)
    return package
