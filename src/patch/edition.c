#include "patch/edition.h"

#include "base/text.h"
#include "meta/meta.h"
#include "tables/schema.h"

#include <string.h>

enum { BITS_A_FIELD = 16 };

struct identity identity_of(struct db *db)
{
    const struct tableset *tables = db_tables(db);
    return (struct identity){
        .name = schema_property(tables, "ProductName"),
        .manufacturer = schema_property(tables, "Manufacturer"),
        .version = schema_property(tables, "ProductVersion"),
        .language = schema_property(tables, "ProductLanguage"),
        .product_code = schema_property(tables, "ProductCode"),
        .upgrade_code = schema_property(tables, "UpgradeCode"),
        .package_code = db_package_code(db),
        .template = db_template(db),
    };
}

struct place_text identity_platform(const struct identity *identity)
{
    int length = identity->template ? (int)strcspn(identity->template, ";") : 0;
    return length ? place_printf("%.*s", length, identity->template) : place_printf("Intel");
}

bool same_platform(const struct identity *a, const struct identity *b)
{
    return !a->template || !b->template ||
           same_name(identity_platform(a).text, identity_platform(b).text);
}

bool same_name(const char *a, const char *b)
{
    return a && b ? text_same_caseless(a, b) : a == b;
}

uint64_t version_rank(const char *version, unsigned fields)
{
    uint64_t ordered = 0;
    if (!version || !meta_parse_version(version, &ordered))
        return 0;
    return ordered >> (BITS_A_FIELD * (VERSION_ALL_FIELDS - fields));
}

enum update_kind update_kind_of(const struct identity *from, const struct identity *to)
{
    if (!from->product_code && !to->product_code)
        return UPDATE_KIND_UNKNOWN;
    if (!same_name(from->product_code, to->product_code))
        return UPDATE_KIND_MAJOR;
    return version_rank(from->version, VERSION_COMPARED_FIELDS) ==
                   version_rank(to->version, VERSION_COMPARED_FIELDS)
               ? UPDATE_KIND_SMALL
               : UPDATE_KIND_MINOR;
}

const struct table *edition_table(const struct edition *edition, const char *name)
{
    return tableset_find(db_tables(edition->db), name);
}

bool edition_index(const struct edition *edition, const char *table, const char *column,
                   struct map *map, struct error *err)
{
    const struct table *found = edition_table(edition, table);
    size_t index = found ? table_column(found, column) : NO_INDEX;
    return index == NO_INDEX || table_index(found, index, map, err);
}

const char *edition_path(const struct edition *edition, size_t file)
{
    const struct model *model = edition->model;
    const char *below =
        model_path_below(model, &model->files.at[file], model_install_directory(model, NULL));
    return below ? below : model->files.at[file].target_path;
}
