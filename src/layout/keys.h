/* The keys of each section: what each takes, and which of them go together. */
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
    KEY_ORDER,
    KEY_CODEPAGE,
    KEY_IDT_DIALECT,
    KEY_DISK_DIRECTORY,
    KEY_INSTALL_DIR,
    KEY_FEATURE,
    KEY_COMPONENTS,
    KEY_COMPONENT_SEED,
    KEY_EMPTY_DIRECTORIES,
    PACKAGE_KEY_COUNT,
};

enum product_key {
    KEY_NAME,
    KEY_MANUFACTURER,
    KEY_VERSION,
    KEY_UPGRADE_CODE,
    KEY_PRODUCT_CODE,
    KEY_PLATFORM,
    KEY_LANGUAGE,
    KEY_FILE_NAME,
    KEY_ICON,
    KEY_PATH,
    PRODUCT_KEY_COUNT,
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
extern const char *const package_key_names[], *const product_key_names[], *const media_key_names[];

/* The index of `name` in such a list, without regard to case, or NO_INDEX. */
size_t keys_find(const char *const *names, const char *name);

/* `text` lies in the layout's arena and may be rewritten. A failure does not name the place. */
struct setting {
    const char *name; /* of the key or option, for messages */
    char *text;
    const char *place;
    const char *layout_path; /* that a path is relative to; NULL for the working directory */
};

bool setting_has_value(struct setting setting, struct error *err);
struct layout_text setting_text(struct setting setting);

/* Gives a path on this system that is usable from the working directory. */
bool setting_path(struct setting setting, struct arena *arena, const char **path,
                  struct error *err);

/* Fails unless Windows can hold each name of a path with '/'. */
bool setting_check_names(struct setting setting, const char *path, struct error *err);

/* The same for a path in the output, where some names are cabgen's own. */
bool setting_check_output(struct setting setting, const char *path, struct error *err);

bool keys_set_package(struct layout *layout, enum package_key key, struct setting setting,
                      struct error *err);
bool keys_set_product(struct layout *layout, enum product_key key, struct setting setting,
                      struct error *err);
bool keys_set_media(struct layout *layout, struct layout_section *section, enum media_key key,
                    struct setting setting, struct error *err);

/* In these two sections the user chooses the keys, which may be rewritten too. */
bool keys_add_shortcut(struct layout *layout, char *name, struct setting setting,
                       struct error *err);
bool keys_add_mapping(struct layout *layout, char *directory, struct setting setting,
                      struct error *err);

/* Fills in the defaults that depend on other keys. It is called again after each change. */
void keys_settle(struct layout *layout);

/* `places` has the place of each key that the section gave, else NULL. A failure names one. */
bool keys_check_section(const struct layout_section *section, const char *const *places,
                        struct error *err);

#endif
