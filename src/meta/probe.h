/* What the readers of each file format share. */
#ifndef META_PROBE_H
#define META_PROBE_H

#include "base/bytes.h"
#include "meta/meta.h"

enum { PROBE_WINDOW_SIZE = 4096 };

struct probe {
    const struct blob *file;
    struct error *err;
    bool failed; /* a read did, and `err` says why */
    uint64_t window_offset;
    size_t window_size;
    uint8_t window[PROBE_WINDOW_SIZE];
};

/*
 * Up to `size` bytes from `offset`: fewer at the end of the file or beyond the window's size, and
 * none after a failed read. They last until the next call.
 */
struct cursor probe_at(struct probe *probe, uint64_t offset, uint64_t size);

/* A character as ASCII in lower case; any other becomes one that no keyword has. */
static inline char probe_lower(unsigned unit)
{
    return (char)(unit >= 'A' && unit <= 'Z' ? unit - 'A' + 'a' : unit < 0x7F ? unit : 0x7F);
}

bool pe_has_magic(const uint8_t *start, size_t size);
void pe_probe(struct probe *probe, struct file_facts *facts);

/* These take the version resource at `offset`. The first is false if it has no version. */
bool version_info_read(struct probe *probe, uint64_t offset, struct file_facts *facts);
void version_info_add_languages(struct probe *probe, uint64_t offset, struct file_facts *facts);

bool font_has_magic(const uint8_t *start, size_t size);
void font_probe(struct probe *probe, struct file_facts *facts);

#endif
