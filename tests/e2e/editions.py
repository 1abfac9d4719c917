"""Releases of one product, written as .msi files by code that shares nothing with cabgen."""

import copy
import hashlib
import re
import struct
import uuid
from pathlib import Path

import cabinet
import compound
import harness
import msi
import patch_reader
from patch_reader import STANDARD, columns

PRODUCT_CODE = "{11111111-1111-4111-8111-111111111111}"
UPGRADE_CODE = "{22222222-2222-4222-8222-222222222222}"
SCHEMAS = {
    **STANDARD,
    "Feature": "*Feature:s38 Feature_Parent:S38 Title:L64 Description:L255 Display:I2 Level:i2 Directory_:S72 "
               "Attributes:i2",
    "CreateFolder": "*Directory_:s72 *Component_:s72",
    "RemoveFile": "*FileKey:s72 Component_:s72 FileName:L255 DirProperty:s72 InstallMode:i2",
    "Upgrade": "*UpgradeCode:s38 *VersionMin:S20 *VersionMax:S20 *Language:S255 *Attributes:i4 Remove:S255 "
               "ActionProperty:s72",
}
ACTIONS = {"FindRelatedProducts": 25, "CostInitialize": 800, "FileCost": 900, "CostFinalize": 1000,
           "InstallValidate": 1400, "InstallInitialize": 1500, "ProcessComponents": 1600, "RemoveFiles": 3500,
           "InstallFiles": 4000, "RegisterProduct": 6100, "PublishFeatures": 6300, "PublishProduct": 6400,
           "InstallFinalize": 6600}


def _summary(values):
    body, places = b"", b""
    for pid, value in values.items():
        places += struct.pack("<II", pid, 8 + 8 * len(values) + len(body))
        if isinstance(value, str):
            text = value.encode("cp1252") + b"\0"
            body += struct.pack("<II", 30, len(text)) + text + bytes(-len(text) % 4)
        else:
            body += struct.pack("<II", 2 if pid == 1 else 3, value)
    return (struct.pack("<HHI16xI16sI", 0xFFFE, 0, 0x20005, 1,
                        uuid.UUID("F29F85E0-4FF9-1068-AB91-08002B27B3D9").bytes_le, 48)
            + struct.pack("<II", 8 + len(places) + len(body), len(values)) + places + body)


def stream_name(name):
    """Characters beyond the alphabet of stream names, such as a minus sign, stand for themselves."""
    return re.sub(r"[0-9A-Za-z._]+", lambda run: compound.table_stream(run[0])[1:], name)


class Edition:
    """`schema` is {table: [Column]}, and `rows` is {table: {key: [value]}}; a binary value is bytes.

    Files get their Sequence, their hash and their Media row when it is written, in the order of `files`.
    """

    def __init__(self, files=None, version="1.0.0"):
        self.schema, self.rows, self.files, self.streams = {}, {}, {}, {}
        self.codepage, self.template, self.cabinet, self.package_code = 1252, "Intel;1033", "#data.cab", None
        for table in "File", "Media", "MsiFileHash", "Component", "FeatureComponents":
            self.create(table)
        self.set(ProductCode=PRODUCT_CODE, UpgradeCode=UPGRADE_CODE, ProductName="Widget", Manufacturer="Acme",
                 ProductLanguage="1033", ProductVersion=version)
        self.add("Directory", "TARGETDIR", None, "SourceDir")
        self.add("Directory", "ProgramFilesFolder", "TARGETDIR", ".")
        self.add("Directory", "INSTALLDIR", "ProgramFilesFolder", "Widget:.")
        self.add("Feature", "Main", None, None, None, None, 1, None, 0)
        for action, position in ACTIONS.items():
            self.add("InstallExecuteSequence", action, None, position)
        for key, content in (files or {}).items():
            self.put(key, content)

    def next(self, version):
        following = copy.deepcopy(self)
        following.set(ProductVersion=version)
        return following

    def create(self, table, spec=None):
        self.schema[table], self.rows[table] = columns(spec or SCHEMAS[table]), {}

    def drop(self, table):
        del self.schema[table], self.rows[table]

    def add_column(self, table, spec):
        self.schema[table] += columns(spec)
        for row in self.rows[table].values():
            row.append(None)

    def add(self, table, *row):
        if table not in self.schema:
            self.create(table)
        self.rows[table][patch_reader.row_key(self.schema[table], row)] = list(row)

    def edit(self, table, key, **cells):
        names = [column.name for column in self.schema[table]]
        for name, value in cells.items():
            self.rows[table][key, ][names.index(name)] = value

    def set(self, **properties):
        for name, value in properties.items():
            self.add("Property", name, value)

    def put(self, key, content, version=None, component=None):
        """Adds or replaces the file named `key`. A new one gets a component of its own, unless one is named."""
        if key not in self.files:
            self.add("File", key, component or f"c_{key}", key, 0, None, None, 512, 0)
            if not component:
                self.add("Component", f"c_{key}", msi.guid(key), "INSTALLDIR", 0, None, key)
                self.add("FeatureComponents", "Main", f"c_{key}")
        self.files[key] = content
        self.edit("File", key, FileSize=len(content), Version=version, Language=version and "1033")

    def remove(self, key):
        """Removes a file, and the component that it is the key of."""
        del self.files[key], self.rows["File"][key, ]
        self.rows["Component"].pop((f"c_{key}",), None)
        self.rows["FeatureComponents"].pop(("Main", f"c_{key}"), None)

    def _settle(self):
        self.rows["MsiFileHash"].clear()
        for sequence, (key, content) in enumerate(self.files.items(), 1):
            self.edit("File", key, Sequence=sequence)
            if not self.rows["File"][key, ][4]:
                self.add("MsiFileHash", key, 0,
                         *struct.unpack("<4i", hashlib.md5(content).digest() if content else bytes(16)))
        self.add("Media", 1, len(self.files), None, self.cabinet, None, None)

    def _store(self, root):
        schema = {**self.schema, "_Tables": columns(STANDARD["_Tables"]), "_Columns": columns(STANDARD["_Columns"])}
        rows = {**{table: list(rows.values()) for table, rows in self.rows.items()},
                "_Tables": [[table] for table in self.schema],
                "_Columns": [[table, number, *column] for table, each in self.schema.items()
                             for number, column in enumerate(each, 1)]}
        uses = {}
        for value in (value for each in rows.values() for row in each for value in row if isinstance(value, str)):
            uses[value] = uses.get(value, 0) + 1
        numbers, size = {text: number for number, text in enumerate(uses, 1)}, 2 + (len(uses) > 0xFFFF)

        def stored(column, value):
            if value is None or column.binary:
                return int(value is not None)
            return numbers[value] if column.text else value + (1 << 8 * column.width(size) - 1)

        for table, each in schema.items():
            cells = sorted(list(map(stored, each, row)) for row in rows[table])
            root[compound.table_stream(table)] = b"".join(
                row[at].to_bytes(column.width(size), "little") for at, column in enumerate(each) for row in cells)
            for row in rows[table]:
                for data in (value for value in row if isinstance(value, bytes)):
                    root[stream_name(patch_reader.stream_name(table, patch_reader.row_key(each, row)))] = data
        compound.write_pool(root, self.codepage | (size == 3) << 31,
                            [(text.encode(patch_reader.codec(self.codepage)), min(count, 0xFFFF))
                             for text, count in uses.items()])

    def write(self, path, settle=True):
        """With settle=False the rows are written as they are."""
        path = Path(path)
        if settle:
            self._settle()
        root = {compound.CLSID: uuid.UUID("000C1084-0000-0000-C000-000000000046").bytes_le}
        self._store(root)
        packed = cabinet.build(self.files).encode()
        if self.cabinet[0] == "#":
            root[stream_name(self.cabinet[1:])] = packed
        else:
            harness.write_tree(path.parent, {self.cabinet: packed})
        root.update({stream_name(name): data for name, data in self.streams.items()})
        code = self.package_code or msi.guid(hashlib.sha256(repr((self.rows, self.files)).encode()).hexdigest())
        root[compound.SUMMARY] = _summary({1: 1252, 2: "Installation Database", 3: "Widget", 7: self.template,
                                           9: code, 14: 200, 15: 2})
        harness.write_tree(path.parent, {path.name: compound.write(root)})
        return path


def carried(patch):
    """{member: bytes} of a patch's stored or MSZIP cabinets."""
    return {name: content for data in patch_reader.open_file(patch).streams.values() if data[:4] == b"MSCF"
            for name, _, content in patch_reader.cabinet(data)}


class EditionCase(harness.TestCase):
    def store(self, *editions):
        """Writes them as 1.msi, 2.msi and so on, and returns those names."""
        return [edition.write(self.dir / f"{number}.msi").name for number, edition in enumerate(editions, 1)]

    def patch(self, *packages, options=(), **more):
        """Runs patch from all but the last package to that one."""
        *bases, new = packages
        return self.cabgen("patch", *(word for base in bases for word in ("--from", base)), new, *options, **more)

    def assert_leads_to(self, update, base, new, after=()):
        self.assertEqual(patch_reader.problems_of(self.dir / update, self.dir / base, self.dir / new,
                                                  [self.dir / each for each in after]), [])

    def findings(self, result, severity=None):
        return sorted({finding["name"] for finding in result.json["findings"]
                       if severity in (None, finding["severity"])})
