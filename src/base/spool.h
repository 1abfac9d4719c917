/* A temporary file without a name, for bytes that must wait without taking memory. */
#ifndef BASE_SPOOL_H
#define BASE_SPOOL_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* Any number of threads may use one at once. */
struct spool;

/* In `directory`, or in $TMPDIR when that is NULL. */
struct spool *spool_new(const char *directory, struct error *err);
struct spool *spool_new_beside(const struct spool *other, struct error *err);
void spool_free(struct spool *spool);

/* Sets `size` bytes aside at the end, and returns where they start. */
uint64_t spool_reserve(struct spool *spool, uint64_t size);

bool spool_write(struct spool *spool, uint64_t offset, const void *data, size_t size,
                 struct error *err);
bool spool_read(const struct spool *spool, uint64_t offset, void *data, size_t size,
                struct error *err);

#endif
