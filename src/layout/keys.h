/* The keys of [Package] and [Media]: what each takes, and which of them go together. */
#ifndef LAYOUT_KEYS_H
#define LAYOUT_KEYS_H

#include "layout/layout.h"

enum package_key {
    KEY_OUTPUT,
    KEY_TABLES,
    KEY_MSI,
    KEY_PACKAGE_COMPRESSION,
    KEY_NEW_FILES,
    KEY_MISSING_FILES,
    KEY_UPDATE,
    KEY_LARGE,
    KEY_EXCLUDE,
    KEY_TIMESTAMP,
    KEY_DEDUPLICATE,
    KEY_CODEPAGE,
    KEY_IDT_DIALECT,
    KEY_DISK_DIRECTORY,
    KEY_INSTALL_DIR,
    KEY_FEATURE,
    KEY_COMPONENTS,
    KEY_COMPONENT_SEED,
    PACKAGE_KEY_COUNT,
};

enum media_key {
    KEY_FILES,
    KEY_CABINET,
    KEY_MAX_CABINET_SIZE,
    KEY_MAX_DISK_SIZE,
    KEY_NEW_DISK,
    KEY_SPLIT,
    KEY_RESERVE,
    KEY_MEDIA_COMPRESSION,
    KEY_DISK_PROMPT,
    KEY_VOLUME_LABEL,
    MEDIA_KEY_COUNT,
};

/* By the enums above; each ends in NULL. */
extern const char *const package_key_names[], *const media_key_names[];

/* `text` lies in the layout's arena and may be rewritten. A failure does not name the place. */
struct setting {
    const char *name; /* of the key or option, for messages */
    char *text;
    const char *place;
};

bool keys_set_package(struct layout *layout, enum package_key key, struct setting setting,
                      struct error *err);
bool keys_set_media(struct layout *layout, struct layout_section *section, enum media_key key,
                    struct setting setting, struct error *err);

/* `places` has the place of each key that the section gave, else NULL. A failure names one. */
bool keys_check_section(const struct layout_section *section, const char *const *places,
                        struct error *err);

#endif
