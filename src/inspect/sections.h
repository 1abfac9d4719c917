/* Works the [Media] sections of a layout out from a package's media. */
#ifndef INSPECT_SECTIONS_H
#define INSPECT_SECTIONS_H

#include "outcome/outcome.h"

/* `outcome` has its packed sizes, and the paths that the files have below SOURCE. */
bool sections_describe(const struct outcome *outcome, struct buf *out, struct error *err);

/*
 * Sections replace a package's Media rows, which a layout without any keeps. So they hold only
 * if they read back after `start`, and make just the rows that the layout starts from.
 */
bool sections_hold(const struct outcome *outcome, const char *start, const char *sections,
                   bool *holds, struct error *err);

/* Appends "key = value", quoted if need be; a value that no layout can hold becomes a comment. */
void layout_line_add(struct buf *out, const char *key, const char *value);

/* `text` with its last run of digits that spells `number` replaced by `mark`; false if none does.
 */
bool template_of(const char *text, uint64_t number, const char *mark, struct buf *out);

#endif
