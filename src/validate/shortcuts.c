/* Shortcuts. An advertised one names a feature, and starts the key file of its component. */
#include "validate/rules.h"

#include "base/text.h"
#include "validate/syntax.h"

#include <string.h>

struct shortcut {
    const struct table *table;
    size_t row;
    const char *component, *target, *icon;
};

static const char *extension_of(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot ? dot : "";
}

/* ICE50 */
static void check_icon(struct scan *scan, const struct facts *facts, struct shortcut shortcut)
{
    size_t component = field_find(scan, facts->component, shortcut.component);
    const struct model_file *file = facts_key_file(scan, facts, component);
    const char *extension = extension_of(shortcut.icon);
    if (!file && scan_knows(scan, "Component") && scan_knows(scan, "File"))
        scan_tell(scan, FIND_SHORTCUT_WITHOUT_FILE, shortcut.table, shortcut.row,
                  "it is advertised, and the key path of its component %s is not a file",
                  shortcut.component);
    if (text_same_caseless(extension, ".ico") || text_same_caseless(extension, ".exe"))
        return;
    bool differs = file && !text_same_caseless(extension, extension_of(file->name));
    scan_tell(scan, FIND_ICON_EXTENSION, shortcut.table, shortcut.row,
              "its icon %s ends in neither .ico nor .exe%s", shortcut.icon,
              differs ? ", nor as its target does" : "");
}

/* ICE59 */
static void check_feature(struct scan *scan, const struct facts *facts, struct shortcut shortcut)
{
    if (scan_knows(scan, "FeatureComponents") &&
        !facts_is_in_feature(scan, facts, shortcut.component, shortcut.target))
        scan_tell(scan, FIND_SHORTCUT_FEATURE, shortcut.table, shortcut.row,
                  "it installs the feature %s, which does not have its component %s",
                  shortcut.target, shortcut.component);
}

/* ICE67 */
static void check_target(struct scan *scan, const struct facts *facts, struct shortcut shortcut)
{
    struct reference reference;
    const char *rest = shortcut.target;
    if (!formatted_next_reference(&rest, &reference) || reference.sign == '$' ||
        reference.key != shortcut.target + 2 || *rest)
        return;
    struct place_text key = place_printf("%.*s", (int)reference.length, reference.key);
    const struct model_file *file = facts_file(scan, key.text);
    if (!file && scan_knows(scan, "File"))
        scan_tell(scan, FIND_SHORTCUT_TARGET_UNKNOWN, shortcut.table, shortcut.row,
                  "its target %s has no File row", key.text);
    else if (file && !same_text(file->component, shortcut.component) &&
             field_int(facts->attributes, facts_component_of(scan, facts, file)) &
                 COMPONENT_OPTIONAL)
        scan_tell(scan, FIND_SHORTCUT_TARGET_MOVES, shortcut.table, shortcut.row,
                  "its target is in another component, %s, which may move between the machine and "
                  "the source",
                  file->component);
}

void rules_of_shortcuts(struct scan *scan, const struct facts *facts)
{
    struct field components = field_named(scan, "Shortcut", "Component_");
    struct field targets = field_named(scan, "Shortcut", "Target");
    struct field icons = field_named(scan, "Shortcut", "Icon_");
    for (size_t row = 0; row < field_rows(targets); row++) {
        struct shortcut shortcut = {targets.table, row, field_text(components, row),
                                    field_text(targets, row), field_text(icons, row)};
        if (!shortcut.component || !shortcut.target)
            continue;
        if (!facts_is_advertised(scan, facts, shortcut.target)) {
            check_target(scan, facts, shortcut);
            continue;
        }
        check_feature(scan, facts, shortcut);
        if (shortcut.icon)
            check_icon(scan, facts, shortcut);
    }
}
