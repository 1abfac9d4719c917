"""A reader of cabinets that shares nothing with the program, and a writer for planting faults."""

import struct
import zlib
from dataclasses import dataclass, field
from pathlib import Path

BLOCK = 32768
HAS_PREV, HAS_NEXT, HAS_RESERVE = 1, 2, 4
FROM_PREV, TO_NEXT, THROUGH = 0xFFFD, 0xFFFE, 0xFFFF
STORED, MSZIP, QUANTUM, LZX = range(4)

HEADER = struct.Struct("<4sIIIIIBBHHHHH")
FOLDER = struct.Struct("<IHH")
MEMBER = struct.Struct("<IIHHHH")
DATA = struct.Struct("<IHH")


class Malformed(Exception):
    pass


@dataclass
class Block:
    data: bytes
    size: int  # expanded; 0 for the piece before a cut
    checksum: int = None  # None: encode() computes it


@dataclass
class Folder:
    compression: int
    blocks: list

    @property
    def method(self):
        return self.compression & 15


@dataclass
class Member:
    name: str
    size: int
    offset: int
    folder: int
    date: int = 0x21
    time: int = 0
    attributes: int = 0x20

    @property
    def when(self):
        """(year, month, day, hour, minute, second)"""
        return (1980 + (self.date >> 9), self.date >> 5 & 15, self.date & 31,
                self.time >> 11, self.time >> 5 & 63, (self.time & 31) * 2)


@dataclass
class Cabinet:
    folders: list = field(default_factory=list)
    members: list = field(default_factory=list)
    set_id: int = 0
    index: int = 0
    prev: tuple = None  # (cabinet, disk)
    next: tuple = None
    reserve: bytes = None  # the header's, which a signature uses
    size: int = 0  # of the file
    slack: int = 0  # bytes that no structure accounts for

    @property
    def incoming(self):
        return [member for member in self.members if member.folder in (FROM_PREV, THROUGH)]

    @property
    def outgoing(self):
        return [member for member in self.members if member.folder in (TO_NEXT, THROUGH)]

    @property
    def starting(self):
        """The members that begin in this cabinet."""
        return [member for member in self.members if member.folder not in (FROM_PREV, THROUGH)]

    def folder_index(self, member):
        return {FROM_PREV: 0, THROUGH: 0, TO_NEXT: len(self.folders) - 1}.get(member.folder, member.folder)

    def encode(self):
        links = b"".join(text.encode() + b"\0" for text in (*(self.prev or ()), *(self.next or ())))
        members = b"".join(MEMBER.pack(m.size, m.offset, m.folder, m.date, m.time, m.attributes)
                           + m.name.encode() + b"\0" for m in self.members)
        members_at = HEADER.size + len(links) + FOLDER.size * len(self.folders)
        folders, data = b"", bytearray()
        for folder in self.folders:
            folders += FOLDER.pack(members_at + len(members) + len(data), len(folder.blocks), folder.compression)
            for block in folder.blocks:
                stated = checksum(block) if block.checksum is None else block.checksum
                data += DATA.pack(stated, len(block.data), block.size) + block.data
        flags = HAS_PREV * bool(self.prev) | HAS_NEXT * bool(self.next)
        header = HEADER.pack(b"MSCF", 0, members_at + len(members) + len(data), 0, members_at, 0, 3, 1,
                             len(self.folders), len(self.members), flags, self.set_id, self.index)
        return header + links + folders + members + data


def checksum(block):
    """The XOR of little-endian words, of the odd bytes taken big-endian, and of the two sizes."""
    words = len(block.data) // 4
    folded = int.from_bytes(block.data[:words * 4], "little")
    odd = int.from_bytes(block.data[words * 4:], "big")
    while words > 1:
        words = (words + 1) // 2
        folded = folded >> 32 * words ^ folded & (1 << 32 * words) - 1
    return folded ^ odd ^ len(block.data) ^ block.size << 16


class _Cursor:
    def __init__(self, data):
        self.data, self.at, self.consumed = data, 0, 0

    def take(self, count):
        if self.at + count > len(self.data):
            raise Malformed("it ends early")
        self.at += count
        self.consumed += count
        return self.data[self.at - count:self.at]

    def fields(self, layout):
        return layout.unpack(self.take(layout.size))

    def text(self):
        length = self.data.find(b"\0", self.at, self.at + 256) - self.at
        if length < 0:
            raise Malformed("a name has no end within 255 bytes")
        return self.take(length + 1)[:-1].decode(errors="surrogateescape")


def parse(data):
    cursor = _Cursor(data)
    magic, _, size, _, members_at, _, minor, major, folders, members, flags, set_id, index = cursor.fields(HEADER)
    if (magic, major, minor) != (b"MSCF", 1, 3) or flags > 7:
        raise Malformed("it is not a cabinet of version 1.3")
    cab = Cabinet(set_id=set_id, index=index, size=len(data))
    folder_reserve = block_reserve = 0
    if flags & HAS_RESERVE:
        header_reserve, folder_reserve, block_reserve = cursor.fields(struct.Struct("<HBB"))
        cab.reserve = cursor.take(header_reserve)
    if size > len(data) or size < len(data) and not cab.reserve:
        raise Malformed(f"its header says {size} bytes, and it has {len(data)}")
    if flags & HAS_PREV:
        cab.prev = cursor.text(), cursor.text()
    if flags & HAS_NEXT:
        cab.next = cursor.text(), cursor.text()
    entries = []
    for _ in range(folders):
        entries.append(cursor.fields(FOLDER))
        cursor.take(folder_reserve)
    cursor.at = members_at
    for _ in range(members):
        fields = cursor.fields(MEMBER)
        cab.members.append(Member(cursor.text(), *fields))
    for cursor.at, count, compression in entries:
        cab.folders.append(Folder(compression, []))
        for _ in range(count):
            stated, packed, expanded = cursor.fields(DATA)
            cursor.take(block_reserve)
            cab.folders[-1].blocks.append(Block(cursor.take(packed), expanded, stated))
    cab.slack = size - cursor.consumed
    return cab


def read(path):
    return parse(Path(path).read_bytes())


def expand(method, blocks):
    """Yield the bytes of each whole block of a stored or MSZIP folder."""
    history = b""
    for block in blocks:
        plain = block.data
        if method == MSZIP:
            if block.data[:2] != b"CK":
                raise Malformed("an MSZIP block does not begin with CK")
            inflater = zlib.decompressobj(-15, zdict=history)
            try:
                plain = history = inflater.decompress(block.data[2:])
            except zlib.error as error:
                raise Malformed(f"an MSZIP block does not expand: {error}") from error
            if not inflater.eof or inflater.unused_data:
                raise Malformed("an MSZIP block does not end with its final deflate block")
        if len(plain) != block.size:
            raise Malformed(f"a block expands to {len(plain)} bytes, not {block.size}")
        yield plain


def build(files, method=MSZIP):
    """A cabinet with {name: bytes} in one stored or MSZIP folder."""
    cab, data = Cabinet(), b""
    for name, content in files.items():
        cab.members.append(Member(name, len(content), len(data), 0))
        data += content
    pieces = [data[at:at + BLOCK] for at in range(0, len(data), BLOCK)]
    cab.folders.append(Folder(method, [
        Block(b"CK" + zlib.compress(piece)[2:-4] if method == MSZIP else piece, len(piece)) for piece in pieces]))
    return cab


def split(cab, block, names):
    """Cut a cabinet of one folder in the middle of a block; `names` are those of the two halves."""
    (folder,) = cab.folders
    cut, start = folder.blocks[block], block * BLOCK
    middle = len(cut.data) // 2

    def marked(member, mark):
        crosses = member.offset + member.size > start
        return Member(member.name, member.size, member.offset, mark if crosses else 0)

    before = Folder(folder.compression, [*folder.blocks[:block], Block(cut.data[:middle], 0)])
    after = Folder(folder.compression, [Block(cut.data[middle:], cut.size), *folder.blocks[block + 1:]])
    begun = [member for member in cab.members if member.offset < start + BLOCK]
    rest = [member for member in cab.members if member.offset + member.size > start]
    return (Cabinet([before], [marked(member, TO_NEXT) for member in begun], 7, 0, next=(names[1], "")),
            Cabinet([after], [marked(member, FROM_PREV if member in begun else 0) for member in rest], 7, 1,
                    prev=(names[0], "")))
