/* Path patterns as in gitignore, but without regard to case, and with '\' as well as '/'. */
#ifndef LAYOUT_PATTERN_H
#define LAYOUT_PATTERN_H

#include "base/arena.h"
#include "base/map.h"
#include "base/mem.h"

/* All zeros is an empty list, which matches nothing. */
struct patterns {
    VEC(struct pattern) list;
    struct map latest; /* by the names that a path must have for a pattern to take it */
    bool has_negation; /* a pattern starts with "!", and gives back what earlier ones took */
};

bool patterns_add(struct patterns *patterns, struct arena *arena, const char *text,
                  struct error *err);
void patterns_free(struct patterns *patterns);

/*
 * Whether the patterns take `path`, which is relative and has '/', or a directory above it. A
 * pattern that starts with plain names costs time only for paths that have those names.
 */
bool patterns_match(const struct patterns *patterns, const char *path, bool is_directory);

#endif
