/* The directories that the installer resolves itself. */
#ifndef TABLES_SYSTEM_FOLDERS_H
#define TABLES_SYSTEM_FOLDERS_H

#include <stdbool.h>

#define SYSTEM_ROOT_KEY "TARGETDIR"

struct system_folder {
    const char *key;          /* in the installer's own spelling */
    const char *typical_path; /* on an English 64-bit Windows, without a last slash */
    bool is_64bit;
};

/* Without regard to case; NULL for any other key. */
const struct system_folder *system_folder_find(const char *key);

#endif
