/* The formats of setup.inf's lines: *field* is filled in, ** is a star, and {...} may vanish. */
#ifndef MAKECAB_FORMAT_H
#define MAKECAB_FORMAT_H

#include "base/buf.h"

enum inf_section { INF_DISKS, INF_CABINETS, INF_FILES, INF_SECTION_COUNT };

/* What a line can tell. A section's lines have the fields of the sections before it too. */
struct inf_line {
    unsigned disk;
    const char *label;

    size_t cabinet; /* from 1; 0 for a file outside the cabinets */
    const char *cabinet_name;

    size_t number;
    const char *name;
    uint64_t size;
    uint32_t date, checksum;
    uint16_t attributes;
    bool has_iso_date;
};

/* `has_checksum` tells whether the lines need the files' checksums, which cost a second reading. */
bool format_check(const char *format, enum inf_section section, bool *has_checksum,
                  struct error *err);

/* Appends the line, without its end, for a format that passed the check. */
void format_fill(const char *format, const struct inf_line *line, struct buf *out);

#endif
