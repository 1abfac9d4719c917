/* The kinds of text that the Category column of _Validation names. */
#ifndef VALIDATE_CATEGORY_H
#define VALIDATE_CATEGORY_H

#include <stdbool.h>

/* NULL for a good text; else words that follow it, such as "is not an identifier". */
typedef const char *text_fault(const char *text);

/* What a cell needs besides its form. */
enum category_role {
    CATEGORY_PLAIN,         /* nothing: a KeyTable only offers other good values */
    CATEGORY_BINARY,        /* to be a stream */
    CATEGORY_KEY,           /* a row in the column's KeyTable */
    CATEGORY_FORMATTED,     /* rows for the files and components in its brackets */
    CATEGORY_SHORTCUT,      /* the same, or without brackets a feature */
    CATEGORY_DEFAULT_DIR,   /* another form in a root directory */
    CATEGORY_CUSTOM_SOURCE, /* a row in the table that the action's Type names */
};

struct category {
    const char *name;
    text_fault *fault; /* NULL where any text will do */
    enum category_role role;
};

/* NULL for a name that the installer does not know. */
const struct category *category_named(const char *name);

text_fault property_fault, guid_fault, language_fault, cabinet_fault;

#endif
