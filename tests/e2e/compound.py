"""Compound files [MS-CFB] by a reader and a writer that share no code with cabgen.

The string pool inside a package is here too.
A storage is a dict of {stored name: bytes or storage}, with its class id under the key CLSID.
"""

import random
import struct

CLSID = None
SUMMARY = "\5SummaryInformation"
END, FREE, FAT_SECTOR = 0xFFFFFFFE, 0xFFFFFFFF, 0xFFFFFFFD
ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz._"
ENTRY = struct.Struct("<64sHBB3I16s20xIQ")
HEADER = struct.Struct("<8s16x5H6x9I109I")


def table_stream(name):
    pairs = [[ALPHABET.index(letter) for letter in name[at:at + 2]] for at in range(0, len(name), 2)]
    return "\u4840" + "".join(chr(0x3800 + pair[0] + 64 * pair[1] if pair[1:] else 0x4800 + pair[0]) for pair in pairs)


def _links(data):
    return struct.unpack(f"<{len(data) // 4}I", data)


def read(data):
    """The root storage of a file of under 7 MB."""
    _, _, _, _, shift, _, _, fat_count, directory, _, _, mini_fat, _, _, _, *fat_sectors = HEADER.unpack_from(data)

    def chain(at, links, space, unit):
        pieces = []
        while at != END:
            pieces.append(space[at * unit:(at + 1) * unit])
            at = links[at]
        return b"".join(pieces)

    def large(at):
        return chain(at, fat, data[1 << shift:], 1 << shift)

    def storage(entry):
        found, todo = {CLSID: entry[7]}, [entry[6]]
        for index in todo:
            if index != FREE:
                raw, length, kind, _, left, right, _, _, start, size = child = entries[index]
                todo += [left, right]
                found[raw[:length - 2].decode("utf-16-le")] = (
                    storage(child) if kind == 1
                    else (large(start) if size >= 4096 else chain(start, mini_links, mini, 64))[:size])
        return found

    fat = _links(b"".join(data[at + 1 << shift:at + 2 << shift] for at in fat_sectors[:fat_count]))
    entries = list(ENTRY.iter_unpack(large(directory)))
    mini, mini_links = large(entries[0][8]), _links(large(mini_fat))
    return storage(entries[0])


class _Space:
    """Sectors of one size. Those of a chain lie in no order, as in a file that was edited often."""

    def __init__(self, unit):
        self.unit, self.sectors, self.links = unit, [], []

    def add(self, data):
        places = list(range(len(self.links), len(self.links) + -(-len(data) // self.unit)))
        self.sectors += [b""] * len(places)
        self.links += [END] * len(places)
        random.Random(len(data)).shuffle(places)
        for number, (at, following) in enumerate(zip(places, [*places[1:], END])):
            self.sectors[at] = data[number * self.unit:(number + 1) * self.unit].ljust(self.unit, b"\0")
            self.links[at] = following
        return places[0] if places else END

    def table(self, unit):
        data = struct.pack(f"<{len(self.links)}I", *self.links)
        return data + b"\xff" * (-len(data) % unit)


def write(root, shift=9):
    unit = 1 << shift
    large, mini, entries = _Space(unit), _Space(64), []

    def add(name, node, kind):
        index, raw = len(entries), name.encode("utf-16-le")
        entries.append([raw, len(raw) + 2, kind, 1, FREE, FREE, FREE, bytes(16), END, 0])
        if kind == 2:
            entries[index][8:] = (large if len(node) >= 4096 else mini).add(node), len(node)
            return index
        entries[index][7] = node.get(CLSID, bytes(16))
        link = index, 6
        for child in sorted((key for key in node if key), key=lambda key: (len(key), key.upper())):
            added = entries[link[0]][link[1]] = add(child, node[child], 1 if isinstance(node[child], dict) else 2)
            link = added, 5
        return index

    add("Root Entry", root, 5)
    entries[0][8:] = large.add(b"".join(mini.sectors)), 64 * len(mini.sectors)
    mini_fat = mini.table(unit)
    mini_fat_at, directory = large.add(mini_fat), b"".join(ENTRY.pack(*entry) for entry in entries)
    directory_at = large.add(directory)
    fat_count = len(large.links) // (unit // 4 - 1) + 1
    fat_sectors = [len(large.links) + number for number in range(fat_count)]
    large.links += [FAT_SECTOR] * fat_count
    header = HEADER.pack(bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 3 if shift == 9 else 4, 0xFFFE, shift, 6,
                         0 if shift == 9 else -(-len(directory) // unit), fat_count, directory_at, 0, 4096,
                         mini_fat_at, len(mini_fat) // unit, END, 0, *fat_sectors, *[FREE] * (109 - fat_count))
    return header.ljust(unit, b"\0") + b"".join(large.sectors) + large.table(unit).ljust(fat_count * unit, b"\xff")


def read_pool(root):
    """(the first word, [(bytes, references)]); the string numbered 1 comes first."""
    index, data = root[table_stream("_StringPool")], root[table_stream("_StringData")]
    head, *words = _links(index)
    strings, at, words = [], 0, iter(words)
    for word in words:
        size = word & 0xFFFF or (next(words) if word else 0)
        strings.append((data[at:at + size], word >> 16))
        at += size
    return head, strings


def write_pool(root, head, strings):
    root[table_stream("_StringData")] = b"".join(data for data, _ in strings)
    root[table_stream("_StringPool")] = struct.pack("<I", head) + b"".join(
        struct.pack("<HHI", 0, count, len(data)) if len(data) > 0xFFFF else struct.pack("<HH", len(data), count)
        for data, count in strings)
