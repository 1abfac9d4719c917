#include "release/trial.h"

#include "base/text.h"
#include "db/storage.h"

#include <string.h>

static bool refuse(const struct comparison *rest, const char *table, const char *key,
                   struct error *err)
{
    return FAIL(err,
                "%s: the patch would not turn it into %s, for %s %.200s would differ; check that "
                "both pass cabgen verify",
                rest->from->path, rest->to->path, table, key);
}

static bool check_table(const struct comparison *rest, const struct table_change *change,
                        struct error *err)
{
    if (change->is_reshaped || !change->old_table || !change->new_table)
        return refuse(rest, "table", change->name, err);
    for (size_t i = 0; i < change->rows.count; i++) {
        const struct row_change *row = &change->rows.at[i];
        struct buf key = {0};
        if (row->old_row == NO_INDEX)
            row_add_key(change->new_table, row->new_row, '/', &key);
        else
            row_add_key(change->old_table, row->old_row, '/', &key);
        bool is_own =
            strcmp(change->name, "Property") == 0 && text_starts_with(buf_text(&key), "PATCHNEW");
        bool ok = is_own || refuse(rest, change->name, buf_text(&key), err);
        buf_free(&key);
        if (!ok)
            return false;
    }
    return true;
}

static bool check_rest(const struct comparison *rest, struct error *err)
{
    for (size_t i = 0; i < rest->difference.tables.count; i++)
        if (!check_table(rest, &rest->difference.tables.at[i], err))
            return false;
    if (!rest->files.count)
        return true;
    const struct file_change *file = &rest->files.at[0];
    return refuse(rest, "the file",
                  file->new_file == NO_INDEX ? edition_path(rest->from, file->old_file)
                                             : edition_path(rest->to, file->new_file),
                  err);
}

/* Rows alone could vouch for a file that the cabinet lacks. */
static bool check_carried(const struct comparison *rest, const struct opened *from,
                          int64_t last_old, struct error *err)
{
    const struct model *model = from->edition.model;
    for (size_t i = 0; i < model->files.count; i++)
        if (model->files.at[i].sequence > last_old && !from->contents[i].is_read)
            return refuse(rest, "the file", edition_path(&from->edition, i), err);
    return true;
}

bool trial_run(const struct blob *patch, struct opened *from, const struct edition *to,
               struct pool *pool, struct observer *observer, struct error *err)
{
    const struct model *model = from->edition.model;
    int64_t last_old = model->files.count ? model->files.at[model->files.count - 1].sequence : 0;
    struct comparison rest = {0};
    bool fits = false;
    bool ok = opened_apply(from, db_read(patch, err), "the patch", &fits, observer, err) &&
              (fits || FAIL(err, "%s: the patch would not apply to it; check its codes and version",
                            from->edition.path)) &&
              opened_read(from, NULL, pool, err) && comparison_make(&rest, &from->edition, to, err);
    difference_drop_media(&rest.difference, db_tables(from->package.db));
    ok = ok && check_rest(&rest, err) && check_carried(&rest, from, last_old, err);
    comparison_free(&rest);
    return ok;
}
