/* The syntax of an INI file as editors save it. It knows no section or key. */
#ifndef LAYOUT_INI_H
#define LAYOUT_INI_H

#include "base/buf.h"

/* All zeros before ini_open(). */
struct ini {
    struct buf text;
    size_t at;
    unsigned line; /* of the latest entry or failure; 0 for a fault of the whole file */
};

/* The texts are UTF-8, trimmed, and the caller's to change until ini_close(). */
struct ini_entry {
    enum { INI_END, INI_SECTION, INI_KEY } kind;
    char *name;
    char *value;     /* without a comment, and without quotes around the whole */
    bool was_quoted; /* the whole value */
};

/* Takes UTF-8, UTF-16 and Windows-1252, with any line ends. */
bool ini_open(struct ini *ini, const uint8_t *bytes, size_t size, struct error *err);
bool ini_next(struct ini *ini, struct ini_entry *entry, struct error *err);
void ini_close(struct ini *ini);

/* Cuts the first item off a list with commas, and sets `list` to the rest, or to NULL. */
char *ini_next_item(char **list, bool *was_quoted);

const char *ini_skip_blanks(const char *text);
char *ini_trim(char *text);

#endif
