"""Tiny PE files with a chosen version resource."""

import struct

SECTION_RVA, FILE_ALIGNMENT = 0x1000, 0x200
RT_VERSION = 16
CHECKSUM_AT = 0x40 + 24 + 64


def _pad(data, unit):
    return data + bytes(-len(data) % unit)


def _node(key, value=b"", children=b"", is_text=False):
    body = _pad(bytes(6) + (key + "\0").encode("utf-16-le"), 4) + _pad(value, 4) + children
    return struct.pack("<HHH", len(body), len(value), is_text) + body[6:]


def _version_info(version, languages):
    a, b, c, d = map(int, version.split("."))
    # The product version differs, so that a reader which takes the wrong one is caught.
    fixed = struct.pack("<13I", 0xFEEF04BD, 0x10000, a << 16 | b, c << 16 | d, 99 << 16, 0, 0x3F, 0, 4, 2, 0, 0, 0)
    translation = _node("Translation", b"".join(struct.pack("<HH", language, 1200) for language in languages))
    return _node("VS_VERSION_INFO", fixed, _node("VarFileInfo", b"", translation, True) if languages else b"")


def _resources(info):
    def directory(identifier, target):
        return struct.pack("<IIHHHHII", 0, 0, 0, 0, 0, 1, identifier, target)

    subdirectory = 1 << 31
    return (directory(RT_VERSION, subdirectory | 24) + directory(1, subdirectory | 48) + directory(1033, 72)
            + struct.pack("<4I", SECTION_RVA + 88, len(info), 0, 0) + info)


def checksum(image):
    blanked = _pad(image[:CHECKSUM_AT] + bytes(4) + image[CHECKSUM_AT + 4:], 2)
    total = sum(struct.unpack(f"<{len(blanked) // 2}H", blanked))
    while total >> 16:
        total = (total & 0xFFFF) + (total >> 16)
    return total + len(image)


def dll(version="1.2.3.4", languages=(1033,), payload=b"", checksummed=False, bits=64):
    """A DLL that holds only resources, with `payload` appended. version=None leaves them out."""
    section = _resources(_version_info(version, languages)) if version else bytes(16)
    raw = _pad(section, FILE_ALIGNMENT)
    if bits == 64:
        machine, optional = 0x8664, struct.pack("<H22xQ", 0x20B, 0x10000000)
    else:
        machine, optional = 0x14C, struct.pack("<H26xI", 0x10B, 0x10000000)
    optional += struct.pack("<II6H4IHH", SECTION_RVA, FILE_ALIGNMENT, 4, 0, 0, 0, 4, 0,
                            0, 2 * SECTION_RVA, FILE_ALIGNMENT, 0, 2, 0)
    optional += struct.pack("<4QII" if bits == 64 else "<6I", 1 << 20, 4096, 1 << 20, 4096, 0, 16)
    optional += bytes(16) + (struct.pack("<II", SECTION_RVA, len(section)) if version else bytes(8)) + bytes(104)
    headers = (b"MZ" + bytes(58) + struct.pack("<I", 0x40) + b"PE\0\0"
               + struct.pack("<HH12xHH", machine, 1, len(optional), 0x2022) + optional
               + struct.pack("<8s4I12xI", b".rsrc", len(section), SECTION_RVA, len(raw), FILE_ALIGNMENT, 0x40000040))
    image = _pad(headers, FILE_ALIGNMENT) + raw + payload
    if checksummed:
        image = image[:CHECKSUM_AT] + struct.pack("<I", checksum(image)) + image[CHECKSUM_AT + 4:]
    return image
