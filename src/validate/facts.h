/* What several rules need to know about directories, components and shortcuts. */
#ifndef VALIDATE_FACTS_H
#define VALIDATE_FACTS_H

#include "tables/system_folders.h"
#include "validate/scan.h"

enum {
    COMPONENT_SOURCE_ONLY = 1,
    COMPONENT_OPTIONAL = 2,
    COMPONENT_REGISTRY_KEY_PATH = 4,
    COMPONENT_PERMANENT = 16,
    COMPONENT_ODBC_KEY_PATH = 32,
};

/* A directory as it is on the target. Equal hashes are one path, in short names and in long. */
struct folder {
    bool is_resolved;
    enum folder_owner owner;
    struct hash short_path, long_path;
};

struct facts {
    struct folder *folders; /* for each of the model's directories */
    size_t *component_rows; /* for each of the model's files; NO_INDEX where there is none */

    struct field component, directory, attributes, condition, key_path; /* of Component */
    struct field feature, member_feature, member_component;
};

/* All lasts as long as the scan, and is of no use if that has failed. */
void facts_gather(struct scan *scan, struct facts *facts);

/* Both take NULL, and give NULL for a key that has no row. */
const struct folder *facts_folder(const struct scan *scan, const struct facts *facts,
                                  const char *key);
const struct model_file *facts_file(const struct scan *scan, const char *key);

/* Whether the directory has a row that names no parent, or itself. */
bool facts_is_root(const struct scan *scan, const char *directory);

/* The row of a file's component, or NO_INDEX. */
size_t facts_component_of(const struct scan *scan, const struct facts *facts,
                          const struct model_file *file);

/* The table in which a component's KeyPath is a key. */
const char *facts_key_table(const struct facts *facts, size_t component);

/* NULL where the key path is something else, or has no row. */
const struct model_file *facts_key_file(const struct scan *scan, const struct facts *facts,
                                        size_t component);

bool facts_is_in_feature(struct scan *scan, const struct facts *facts, const char *component,
                         const char *feature);

/* Whether a shortcut with this Target, which may be NULL, starts a feature. */
bool facts_is_advertised(struct scan *scan, const struct facts *facts, const char *target);

/* Whether the summary asks for an installer older than this, such as 200 for 2.0. */
bool facts_schema_is_below(const struct scan *scan, int64_t page_count);

#endif
