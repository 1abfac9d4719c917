/* The names of libarchive's entries in UTF-8, whatever the user's locale or code page. */
#ifndef BASE_OS_ARCHIVE_H
#define BASE_OS_ARCHIVE_H

#include "base/error.h"

struct archive;
struct archive_entry;

/* NULL where the entry has none. A name that was not UTF-8 is not UTF-8 here either. */
struct os_entry_names {
    const char *path, *hard_link, *link;
};

/* It lasts while one archive is read, on the thread that reads it. `name` is for messages. */
struct os_archive;
struct os_archive *os_archive_begin(const char *name, struct error *err);
void os_archive_end(struct os_archive *reading);

/* For a reader whose formats are chosen, before it opens. */
bool os_archive_prepare(struct archive *archive);

/* The names last until the next entry is read. */
bool os_archive_names(struct os_archive *reading, struct archive_entry *entry,
                      struct os_entry_names *names, struct error *err);

#endif
