/* The kinds of value that layout keys take. A failure names the key but not the place. */
#ifndef LAYOUT_VALUE_H
#define LAYOUT_VALUE_H

#include "base/level.h"
#include "layout/pattern.h"

#include <stdint.h>

/* The word that `text` is most likely a slip for, or NULL. `words` ends in NULL. */
const char *value_nearest(const char *text, const char *const *words);

/* The index of `text` in `words`, which ends in NULL, without regard to case. */
bool value_choice(const char *key, const char *text, const char *const *words, unsigned *index,
                  struct error *err);

bool value_flag(const char *key, const char *text, bool *flag, struct error *err);
bool value_level(const char *key, const char *text, enum level *level, struct error *err);
bool value_size(const char *key, const char *text, uint64_t *size, struct error *err);
bool value_time(const char *key, const char *text, int64_t *seconds, struct error *err);
bool value_codepage(const char *key, const char *text, unsigned *number, struct error *err);
bool value_patterns(char *list, struct patterns *patterns, struct arena *arena, struct error *err);

/* Refuses other tools' ways to write a list, which would pass for a pattern that matches nothing.
 */
bool value_check_item(const char *item, struct error *err);

/* Checks the placeholders, and puts them in lower case. {disk} is always allowed. */
bool value_template(const char *key, char *text, bool may_count, struct error *err);

/* Rewrites a path that must stay below its root, with '/' and without empty or "." names. */
bool value_inner_path(const char *key, char *path, const char *root, struct error *err);

/* Rewrites a directory of the tree as value_inner_path() does; "." becomes "". */
bool value_directory(const char *key, char *path, struct error *err);

/* Whether the text is a GUID, with or without braces. */
bool value_is_guid(const char *text);

/* A GUID in braces and upper case; any other text as it is. */
char *value_seed(struct arena *arena, const char *text, struct error *err);

#endif
