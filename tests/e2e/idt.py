"""Windows Installer tables as .idt text, in both dialects. Values are text; NULL is ""."""

from dataclasses import dataclass, field
from pathlib import Path

CONTROLS, STAND_INS = "\0\b\t\n\f\r", "\x15\x1b\x10\x19\x18\x11"
ESCAPE, UNESCAPE = str.maketrans(CONTROLS, STAND_INS), str.maketrans(STAND_INS, CONTROLS)

# name: (number of key columns, columns)
SCHEMA = {
    "File": (1, "File:s72 Component_:s72 FileName:l255 FileSize:i4 Version:S72 Language:S20 "
                "Attributes:I2 Sequence:i2"),
    "Media": (1, "DiskId:i2 LastSequence:i2 DiskPrompt:L64 Cabinet:S255 VolumeLabel:S32 Source:S72"),
    "MsiFileHash": (1, "File_:s72 Options:i2 HashPart1:i4 HashPart2:i4 HashPart3:i4 HashPart4:i4"),
    "Directory": (1, "Directory:s72 Directory_Parent:S72 DefaultDir:l255"),
    "Component": (1, "Component:s72 ComponentId:S38 Directory_:s72 Attributes:i2 Condition:S255 KeyPath:S72"),
    "Feature": (1, "Feature:s38 Feature_Parent:S38 Title:L64 Description:L255 Display:I2 Level:i2 "
                   "Directory_:S72 Attributes:i2"),
    "FeatureComponents": (2, "Feature_:s38 Component_:s72"),
    "Property": (1, "Property:s72 Value:l0"),
    "InstallExecuteSequence": (1, "Action:s72 Condition:S255 Sequence:I2"),
    "Patch": (2, "File_:s72 Sequence:i2 PatchSize:i4 Attributes:i2 Header:V0 StreamRef_:S72"),
    "PatchPackage": (1, "PatchId:s38 Media_:i2"),
    "MsiAssembly": (1, "Component_:s72 Feature_:s38 File_Manifest:S72 File_Application:S72 Attributes:I2"),
    "MsiAssemblyName": (2, "Component_:s72 Name:s255 Value:s255"),
    "Font": (1, "File_:s72 FontTitle:S128"),
    "_Validation": (2, "Table:s32 Column:s32 Nullable:s4 MinValue:I4 MaxValue:I4 KeyTable:S255 "
                       "KeyColumn:I2 Category:S32 Set:S255 Description:S255"),
    "_SummaryInformation": (1, "PropertyId:i2 Value:l255"),
}


@dataclass
class Table:
    name: str
    types: dict  # column: type, in order
    keys: list
    rows: list = field(default_factory=list)  # of {column: text}
    codepage: int = None  # set for Microsoft's dialect

    def add(self, *values, **named):
        """Append a row from leading values and named ones; the rest are NULL."""
        row = {**dict.fromkeys(self.types), **dict(zip(self.types, values)), **named}
        self.rows.append({column: "" if value is None else str(value) for column, value in row.items()})
        return self.rows[-1]

    def by_key(self):
        """{value of the first column: row}"""
        first = next(iter(self.types))
        return {row[first]: row for row in self.rows}

    def __getitem__(self, key):
        return self.by_key()[str(key)]

    def values(self, *columns):
        """A tuple for each row, with integer columns as numbers and their NULL as None."""
        def typed(row, column):
            if self.types[column][0] not in "iI":
                return row[column]
            return int(row[column]) if row[column] else None
        return [tuple(typed(row, column) for column in columns or self.types) for row in self.rows]

    def encode(self):
        title = [*([self.codepage] if self.codepage else []), self.name, *self.keys]
        lines = [self.types, self.types.values(), title, *([row[c] for c in self.types] for row in self.rows)]
        text = "".join("\t".join(str(value).translate(ESCAPE) for value in line) + "\r\n" for line in lines)
        return text.encode(_encoding(self.codepage))


def _encoding(codepage):
    return f"cp{codepage}" if codepage and codepage != 65001 else "utf-8"


def new(name, rows=(), **types):
    """A standard table. `types` changes or adds columns: new("File", Sequence="i4")."""
    key_count, columns = SCHEMA[name]
    standard = dict(column.split(":") for column in columns.split())
    table = Table(name, {**standard, **types}, list(standard)[:key_count])
    for row in rows:
        table.add(*row)
    return table


def parse(data):
    """Strict: CRLF, and as many fields in each row as there are columns."""
    first = data.split(b"\r\n", 3)[2].split(b"\t")[0]
    codepage = int(first) if first.isdigit() else None
    *lines, rest = data.decode(_encoding(codepage)).split("\r\n")
    if rest:
        raise ValueError("the last line does not end in CRLF")
    names, types, title, *rows = (line.split("\t") for line in lines)
    name, *keys = title[1:] if first.isdigit() else title
    table = Table(name, dict(zip(names, types, strict=True)), keys, codepage=codepage)
    table.rows = [dict(zip(names, (value.translate(UNESCAPE) for value in row), strict=True)) for row in rows]
    return table


def read(path):
    return parse(Path(path).read_bytes())


def read_all(directory):
    """{name: Table} of a directory, without the code page's pseudo-table."""
    tables = (read(path) for path in sorted(Path(directory).glob("*.idt")) if path.stem != "_ForceCodepage")
    return {table.name: table for table in tables}


def write(directory, *tables):
    directory = Path(directory)
    directory.mkdir(parents=True, exist_ok=True)
    for table in tables:
        (directory / f"{table.name}.idt").write_bytes(table.encode())
    return directory


def write_codepage(directory, codepage):
    Path(directory, "_ForceCodepage.idt").write_bytes(b"\r\n\r\n%d\t_ForceCodepage\r\n" % codepage)
