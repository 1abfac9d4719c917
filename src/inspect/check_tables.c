/* The stage of verify that reads the tables alone, and how the other stages reach their cells. */
#include "inspect/checks.h"

#include "validate/validate.h"

int64_t cell_int(const struct table *table, size_t row, const char *column, int64_t otherwise)
{
    size_t index = table_column(table, column);
    return index == NO_INDEX ? otherwise : table_int(table, row, index, otherwise);
}

const struct table *table_named(const struct subject *subject, const char *name)
{
    return tableset_find(db_tables(subject->package.db), name);
}

bool index_by(const struct table *table, const char *column, struct map *map, struct error *err)
{
    size_t index = table ? table_column(table, column) : NO_INDEX;
    return index == NO_INDEX || table_index(table, index, map, err);
}

static enum validate_scope scope_of(const struct subject *subject)
{
    if (!db_is_msi(subject->package.db))
        return VALIDATE_PART;
    return subject->package.is_module ? VALIDATE_MODULE : VALIDATE_PACKAGE;
}

static struct validate_summary summary_of(const struct db *db)
{
    return (struct validate_summary){
        .title = db_property(db, PID_TITLE),
        .template = db_property(db, PID_TEMPLATE),
        .revision = db_property(db, PID_PACKAGE_CODE),
        .created = db_property(db, PID_CREATED),
        .saved = db_property(db, PID_LAST_SAVED),
        .printed = db_property(db, PID_LAST_PRINTED),
        .page_count = db_property(db, PID_PAGE_COUNT),
        .word_count = db_property(db, PID_WORD_COUNT),
    };
}

bool check_tables(const struct subject *subject, struct error *err)
{
    const struct package *package = &subject->package;
    if (package->is_bare)
        return true;
    if (!table_named(subject, "File") && subject->set->entry_count)
        finding_tell(subject->observer, FIND_TABLE_MISSING, subject->request->package,
                     "its cabinets hold files, and it has no File table");
    struct validate_input input = {db_tables(package->db), subject->model, scope_of(subject),
                                   summary_of(package->db)};
    return validate_tables(&input, subject->observer, err);
}
