/* The one source of bytes that differ from run to run. No package's content may depend on it. */
#ifndef BASE_OS_RANDOM_H
#define BASE_OS_RANDOM_H

#include "base/error.h"

#include <stddef.h>

/* At most 256 bytes. */
bool os_random(void *data, size_t size, struct error *err);

#endif
