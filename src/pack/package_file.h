/* The .msi of the output: its package code, and whether and how it is written. */
#ifndef PACK_PACKAGE_FILE_H
#define PACK_PACKAGE_FILE_H

#include "pack/writers.h"

/* Whether the tables or the media differ from the input's. */
bool writing_has_changes(const struct writing *w);

/* Whether the row's cabinet is embedded. */
bool writing_is_stream(const struct media_row *row);

/* The code covers `digest`, which is the db's, and each file that is not the input's. */
bool package_file_renew_code(const struct writing *w, struct hash digest, struct error *err);

/* Gives a changed package its new code, and tells whether the previous output is the same. */
bool package_file_finish(const struct writing *w, bool is_changed, bool *same, struct error *err);

bool package_file_write(const struct writing *w, struct error *err);

/* For a package that has not changed, so that it keeps its bytes. */
bool package_file_copy_input(struct outputs *outputs, struct error *err);

#endif
