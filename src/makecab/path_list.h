/* A file of paths, one a line, as people save it. */
#ifndef MAKECAB_PATH_LIST_H
#define MAKECAB_PATH_LIST_H

#include "base/observer.h"
#include "base/os.h"

struct path_list {
    struct os_stat stat; /* its kind is OS_ABSENT for standard input */
    size_t line;         /* of the path that was given last, from 1 */
    struct buf text;
    char *rest;
};

/* "-" is standard input. `list` is filled from zeros, and needs freeing after a failure too. */
bool path_list_open(struct path_list *list, const char *name, struct arena *arena,
                    struct observer *observer, struct error *err);

/* The next line that is not empty, or NULL. It lasts as long as the list. */
const char *path_list_next(struct path_list *list);

void path_list_free(struct path_list *list);

#endif
