/*
 * One target for each parser. A target takes any bytes, and aborts when the parser breaks a
 * promise. scripts/fuzz runs them under libFuzzer; test_findings.c replays what that has found.
 */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/buf.h"
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns whether the parser took the bytes for good. */
typedef bool fuzz_target(const uint8_t *bytes, size_t size);

fuzz_target fuzz_cabinet, fuzz_condition, fuzz_ddf, fuzz_font, fuzz_formatted, fuzz_idt,
    fuzz_layout, fuzz_msi, fuzz_patch, fuzz_pe, fuzz_state;

/* By the name without "fuzz_", else NULL. */
fuzz_target *fuzz_find(const char *name);

#define REQUIRE(condition)                                                                         \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #condition), abort()))

/* A small input is refused with words, and never for lack of memory. */
static inline bool fuzz_outcome(bool ok, const struct error *err)
{
    REQUIRE(ok || ((err->kind == ERROR_DAMAGED || err->kind == ERROR_FAILED) && err->text[0]));
    return ok;
}

/* Writes into the struct buf that is `context`, as into a file. */
static inline bool fuzz_write_at(void *context, uint64_t offset, const void *data, size_t size,
                                 struct error *err)
{
    struct buf *file = context;
    if (offset + size > file->size)
        buf_extend(file, (size_t)offset + size - file->size);
    REQUIRE(buf_ok(file, err));
    memcpy(file->data + offset, data, size);
    return true;
}

#endif
