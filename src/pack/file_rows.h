/* Brings File, MsiFileHash and MsiAssemblyName in step with the bytes that were written. */
#ifndef PACK_FILE_ROWS_H
#define PACK_FILE_ROWS_H

#include "pack/media.h"

/* It changes the input's tables, and does no I/O. */
bool file_rows_update(const struct placed_file *files, size_t count, const struct target *target,
                      const struct package *input, struct observer *observer, struct error *err);

#endif
