/* What the files of this directory share. */
#ifndef BASE_POSIX_POSIX_H
#define BASE_POSIX_POSIX_H

#include "base/os.h"

#include <sys/stat.h>

/* open(), again for as long as a signal interrupts it. */
int posix_open(const char *path, int flags, mode_t mode);

struct os_stat posix_describe(const struct stat *raw);

#endif
