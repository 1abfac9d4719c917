/* The cabinet format ([MS-CAB]): its sizes and limits, shared by the reader and the writer. */
#ifndef CABFMT_CABFMT_H
#define CABFMT_CABFMT_H

#include <stddef.h>
#include <stdint.h>

#define CAB_SIGNATURE "MSCF"

/* Offsets in CFHEADER. */
enum {
    CAB_AT_SIZE = 8,
    CAB_AT_FILES_OFFSET = 16,
    CAB_AT_VERSION = 24,
    CAB_AT_FOLDER_COUNT = 26,
    CAB_AT_FILE_COUNT = 28,
    CAB_AT_FLAGS = 30,
    CAB_AT_SET_ID = 32,
    CAB_AT_INDEX = 34,
};

enum {
    CAB_VERSION = 0x0103,
    CAB_HEADER_SIZE = 36,
    CAB_RESERVE_SIZES_SIZE = 4, /* follows the header under CAB_HAS_RESERVE */
    CAB_FOLDER_SIZE = 8,
    CAB_FILE_SIZE = 16, /* the name and its NUL follow */
    CAB_BLOCK_HEADER_SIZE = 8,
};

enum { CAB_HAS_PREVIOUS = 1, CAB_HAS_NEXT = 2, CAB_HAS_RESERVE = 4 };

/* typeCompress: the method, and for LZX and Quantum the window above it. */
enum { CAB_STORED, CAB_MSZIP, CAB_QUANTUM, CAB_LZX, CAB_METHOD_MASK = 15, CAB_WINDOW_SHIFT = 8 };

/* iFolder of a file that crosses a cut. */
enum { CAB_FROM_PREVIOUS = 0xFFFD, CAB_TO_NEXT = 0xFFFE, CAB_THROUGH = 0xFFFF };

enum { CAB_LEAST_LZX_WINDOW = 15, CAB_MOST_LZX_WINDOW = 21 }; /* bits */

enum {
    CAB_ATTRIBUTE_READ_ONLY = 0x01,
    CAB_ATTRIBUTE_HIDDEN = 0x02,
    CAB_ATTRIBUTE_SYSTEM = 0x04,
    CAB_ATTRIBUTE_ARCHIVE = 0x20,
    CAB_ATTRIBUTE_UTF8 = 0x80,
};

enum {
    CAB_BLOCK_SIZE = 32768,                       /* what a block expands to, but a folder's last */
    CAB_MAX_MSZIP_BLOCK = CAB_BLOCK_SIZE + 12,    /* [MS-MCI] */
    CAB_MAX_PACKED_BLOCK = CAB_BLOCK_SIZE + 6144, /* the input buffer of Microsoft's decoder */
    CAB_MAX_FILES = 65535,                        /* cFiles has two bytes */
    CAB_MAX_FOLDERS = CAB_FROM_PREVIOUS,          /* higher iFolder values mark crossing files */
    CAB_MAX_BLOCKS = 65535,                       /* cCFData has two bytes */
    CAB_MAX_FOLDER_BYTES = CAB_MAX_BLOCKS * CAB_BLOCK_SIZE, /* so also the largest file */
    CAB_MAX_SIZE = INT32_MAX,                               /* readers take offsets as signed */
    CAB_MAX_NAME = 255,                                     /* bytes, of a member or a cabinet */
    CAB_MAX_HEADER_RESERVE = 60000,                         /* cbCFHeader */
    CAB_MAX_CROSSING = 15, /* Windows Installer silently skips any more files that cross a cut */
};

/* "none", "MSZIP", "Quantum" or "LZX" for a typeCompress; NULL for any other. */
const char *cab_method_name(uint16_t type);

/* CFDATA.csum for a block with this payload, and with `expanded` as its cbUncomp. */
uint32_t cab_block_checksum(const uint8_t *payload, uint16_t size, uint16_t expanded);

/* Writes the CFDATA header at `block`, for the payload that follows it there. */
void cab_seal_block(uint8_t *block, uint16_t size, uint16_t expanded);

/* A DOS date in the high half and time in the low, in UTC, clamped to the years 1980 to 2107. */
uint32_t cab_date_from_unix(int64_t seconds);
int64_t cab_date_to_unix(uint32_t date);

#endif
