/* The categories of file names and paths. Each gives NULL, or words that follow the text. */
#ifndef VALIDATE_PATHS_H
#define VALIDATE_PATHS_H

/* One name, of any length. */
const char *long_name_fault(const char *text);

/* `short` or `short|long`. */
const char *filename_fault(const char *text);
const char *wildcard_fault(const char *text);

/* Such pairs with colons between them, where a dot adds no level. */
const char *default_dir_fault(const char *text);

const char *path_fault(const char *text);
const char *paths_fault(const char *text);
const char *any_path_fault(const char *text);

#endif
