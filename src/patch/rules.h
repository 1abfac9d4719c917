/* The upgrade rules: what Windows Installer would get wrong, mostly without a word. */
#ifndef PATCH_RULES_H
#define PATCH_RULES_H

#include "patch/comparison.h"

enum delivery { DELIVERY_PACKAGE, DELIVERY_PATCH };

/* Each tells what it finds, and fails only for lack of memory. */

/* Codes, versions, and the Upgrade table. */
void rules_check_product(const struct comparison *comparison, enum delivery delivery,
                         struct observer *observer);

/* Features, components and directories. */
bool rules_check_components(const struct comparison *comparison, struct observer *observer,
                            struct error *err);

bool rules_check_files(const struct comparison *comparison, struct observer *observer,
                       struct error *err);

/* Whether it is a major upgrade that removes the old product before it installs a file. */
bool rules_removes_first(const struct comparison *comparison);

/* For a message about a value that may be absent. */
static inline const char *or_none(const char *text)
{
    return text ? text : "none";
}

#endif
