#include "product/properties.h"

#include "base/findings.h"
#include "base/text.h"
#include "meta/meta.h"
#include "tables/schema.h"

#include <string.h>

#define OLDER_FOUND "OLDERFOUND"
#define NEWER_FOUND "NEWERFOUND"

static bool set_property(struct tableset *tables, const char *name, const char *value,
                         struct error *err)
{
    struct rows rows;
    if (!rows_need(&rows, tables, TABLE_PROPERTY, err))
        return false;
    for (size_t row = 0; row < rows_count(&rows); row++)
        if (schema_cell_is(rows.table, row, "Property", name))
            return rows_set(&rows, row, PROPERTY_COL_VALUE, value, err);
    return rows_add(&rows, (struct row){{name, value}}, err);
}

bool properties_add(struct tableset *tables, const char *name, const char *value, struct error *err)
{
    return schema_property(tables, name) || set_property(tables, name, value, err);
}

static bool is_own(const struct tableset *tables, const struct rows *upgrades, size_t row)
{
    const char *own = schema_property(tables, "UpgradeCode");
    const char *code = rows_text(upgrades, row, UPGRADE_COL_CODE);
    return own && code && text_same_caseless(own, code);
}

/* The installer compares only the first three fields of a product's version. */
static bool same_version(const char *a, const char *b)
{
    enum { FOURTH_FIELD_BITS = 16 };
    uint64_t left, right;
    return a && b && meta_parse_version(a, &left) && meta_parse_version(b, &right) &&
           left >> FOURTH_FIELD_BITS == right >> FOURTH_FIELD_BITS;
}

/*
 * A range that starts at the old version follows only if it looks for this or a newer one. Where
 * it stands for "since the first release", moving it would leave that release installed.
 */
static bool move_bounds(const struct rows *upgrades, size_t row, const char *old,
                        const char *version, struct error *err)
{
    int64_t bits = rows_int(upgrades, row, UPGRADE_COL_ATTRIBUTES);
    bool moves_max = same_version(rows_text(upgrades, row, UPGRADE_COL_MAX), old);
    bool moves_min = same_version(rows_text(upgrades, row, UPGRADE_COL_MIN), old) &&
                     (bits & UPGRADE_ONLY_DETECT) && (!moves_max || (bits & UPGRADE_MAX_INCLUSIVE));
    return (!moves_max || rows_set(upgrades, row, UPGRADE_COL_MAX, version, err)) &&
           (!moves_min || rows_set(upgrades, row, UPGRADE_COL_MIN, version, err));
}

bool product_renumber(struct tableset *tables, const char *version, const char *product_code,
                      const char *place, struct observer *observer, struct error *err)
{
    const char *old = schema_property(tables, "ProductVersion");
    const char *old_code = schema_property(tables, "ProductCode");
    if (product_code && !set_property(tables, "ProductCode", product_code, err))
        return false;
    if (!version || (old && strcmp(old, version) == 0))
        return true;
    if (old && old_code && (!product_code || text_same_caseless(old_code, product_code)))
        finding_tell(observer, FIND_PRODUCT_CODE_KEPT, place,
                     "%s keeps the ProductCode of %s, so Windows refuses to install it over that "
                     "version in the usual way (1638)",
                     version, old);
    struct rows upgrades;
    bool ok = rows_find(&upgrades, tables, TABLE_UPGRADE, err);
    for (size_t row = 0; ok && row < rows_count(&upgrades); row++)
        ok = !is_own(tables, &upgrades, row) || move_bounds(&upgrades, row, old, version, err);
    return ok && set_property(tables, "ProductVersion", version, err);
}

/* Only the properties in this list reach the part of the installer that has the rights. */
static bool make_secure(struct tableset *tables, const char *names, struct error *err)
{
    const char *earlier = schema_property(tables, "SecureCustomProperties");
    const char *all = earlier ? arena_printf(&tables->arena, err, "%s;%s", earlier, names) : names;
    return all && set_property(tables, "SecureCustomProperties", all, err);
}

static bool add_upgrade(struct tableset *tables, const struct product *product, struct error *err)
{
    struct rows upgrades, conditions;
    if (!rows_need(&upgrades, tables, TABLE_UPGRADE, err))
        return false;
    for (size_t row = 0; row < rows_count(&upgrades); row++)
        if (is_own(tables, &upgrades, row))
            return true;

    /* The attribute 1 carries the choice of features over, and 2 only detects. */
    const char *code = product->upgrade_code, *version = product->version;
    struct row older = {{code, NULL, version, NULL, "1", NULL, OLDER_FOUND}};
    struct row newer = {{code, version, NULL, NULL, "2", NULL, NEWER_FOUND}};
    struct row refusal = {{"NOT " NEWER_FOUND, "A newer version of [ProductName] is installed."}};
    return rows_add(&upgrades, older, err) && rows_add(&upgrades, newer, err) &&
           make_secure(tables, OLDER_FOUND ";" NEWER_FOUND, err) &&
           rows_need(&conditions, tables, TABLE_LAUNCH_CONDITION, err) &&
           (schema_has_value(conditions.table, "Condition", refusal.cells[0]) ||
            rows_add(&conditions, refusal, err));
}

bool properties_write(struct tableset *tables, const struct product *product, const char *place,
                      struct observer *observer, struct error *err)
{
    const char *const values[][2] = {
        {"ProductName", product->name},         {"Manufacturer", product->manufacturer},
        {"ProductVersion", product->version},   {"ProductLanguage", product->language},
        {"ProductCode", product->product_code}, {"UpgradeCode", product->upgrade_code},
    };
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        const char *authored = schema_property(tables, values[i][0]);
        if (authored && strcmp(authored, values[i][1]) != 0)
            finding_tell(observer, FIND_PROPERTY_REPLACED, place,
                         "%s is \"%s\" in the Property table, and becomes \"%s\"", values[i][0],
                         authored, values[i][1]);
    }
    bool ok =
        product_renumber(tables, product->version, product->product_code, place, observer, err);
    for (size_t i = 0; ok && i < COUNT_OF(values); i++)
        ok = set_property(tables, values[i][0], values[i][1], err);

    /* Without dialogs there is nothing that a Change button could offer. */
    return ok && properties_add(tables, "ALLUSERS", "1", err) &&
           (tableset_find(tables, "Dialog") || properties_add(tables, "ARPNOMODIFY", "1", err)) &&
           add_upgrade(tables, product, err);
}
