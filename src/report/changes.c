#include "report/changes.h"

#include "base/text.h"

#include <string.h>

const struct report_form report_of_diff = {changes_text, changes_json};

const char *words_of_verb(enum changes_verb verb)
{
    return verb == VERB_ADDED ? "added" : verb == VERB_CHANGED ? "changed" : "removed";
}

static const struct update_words {
    const char *update, *name, *delivery;
} updates[] = {
    {"none", "No change", "The tables and the files are the same."},
    {"small", "Small update", "It keeps the ProductCode and the version, and updates in place."},
    {"minor", "Minor upgrade", "It keeps the ProductCode, and updates in place."},
    {"major", "Major upgrade", "It has a new ProductCode, and ships as a whole package."},
    {NULL, "Update", "Without a ProductCode, it is judged as one that keeps it."},
};

static const struct update_words *update_of(const struct changes *changes)
{
    const struct update_words *words = updates;
    while (words->update && !text_same(words->update, changes->update))
        words++;
    return words;
}

const char *words_of_update(const struct changes *changes)
{
    return update_of(changes)->name;
}

const char *words_of_delivery(const struct changes *changes)
{
    return update_of(changes)->delivery;
}

const char *words_of_table(const struct changes_table *table)
{
    if (table->verb != VERB_CHANGED)
        return table->verb == VERB_ADDED ? "new table" : "table dropped";
    return table->has_new_columns ? "columns changed" : NULL;
}

struct changes_trait changes_trait(const struct changes *changes, size_t index)
{
    const struct changes_side *from = &changes->from, *to = &changes->to;
    const struct changes_trait traits[CHANGES_TRAITS] = {
        {"Product", "name", from->name, to->name},
        {"Manufacturer", "manufacturer", from->manufacturer, to->manufacturer},
        {"Version", "version", from->version, to->version},
        {"Platform", "platform", from->platform, to->platform},
        {"Language", "language", from->language, to->language},
        {"ProductCode", "product_code", from->product_code, to->product_code},
        {"UpgradeCode", "upgrade_code", from->upgrade_code, to->upgrade_code},
        {"Package code", "package_code", from->package_code, to->package_code},
    };
    return traits[index];
}
