/* Many small allocations that are released together. All zeros is an empty arena. One thread. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include "base/error.h"

#include <stdarg.h>
#include <stddef.h>

struct arena {
    struct arena_page *pages;
};

/* Zeroed, and aligned for any type. */
void *arena_new(struct arena *arena, size_t count, size_t size, struct error *err);

/* A copy of `size` bytes with a NUL after them. */
char *arena_bytes(struct arena *arena, const void *bytes, size_t size, struct error *err);
char *arena_text(struct arena *arena, const char *text, struct error *err);
char *arena_printf(struct arena *arena, struct error *err, const char *format, ...)
    PRINTF_LIKE(3, 4);
char *arena_vprintf(struct arena *arena, struct error *err, const char *format, va_list args)
    PRINTF_LIKE(3, 0);

/* "directory/name", or the name alone when the directory is empty. */
char *arena_path(struct arena *arena, const char *directory, const char *name, struct error *err);

void arena_free(struct arena *arena);

#endif
