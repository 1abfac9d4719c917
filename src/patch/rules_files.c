#include "patch/rules.h"

#include "base/findings.h"
#include "base/text.h"
#include "meta/meta.h"
#include "tables/schema.h"

#include <string.h>

enum { REMOVE_ON_INSTALL = 1 }; /* a bit of RemoveFile.InstallMode */

struct check {
    const struct comparison *comparison;
    bool removes_first;
    struct map components; /* of the new edition */
    struct map removals;   /* by removal_key() */
    struct observer *observer;
};

/* A companion's Version is the key of the file whose version decides for both. */
static bool is_companion(const struct model *model, const struct model_file *file)
{
    return file->version && map_get(&model->file_by_key, map_key(file->version)) != NO_INDEX;
}

static void check_version(const struct check *check, const struct file_change *change)
{
    const struct edition *from = check->comparison->from, *to = check->comparison->to;
    const struct model_file *was = &from->model->files.at[change->old_file];
    const struct model_file *now = &to->model->files.at[change->new_file];
    uint64_t before = 0, after = version_rank(now->version, VERSION_ALL_FIELDS);
    if (!was->version || is_companion(from->model, was) || is_companion(to->model, now) ||
        !meta_parse_version(was->version, &before) || (now->version && after > before))
        return;
    bool is_equal = now->version && after == before;
    const char *result = "so the update keeps the old bytes";
    struct finding row = finding_of(FIND_VERSION_NOT_RAISED);
    row.severity = check->removes_first && is_equal ? FINDING_WARNING : FINDING_ERROR;
    if (check->removes_first)
        result = is_equal ? "so it is replaced only because the old product is removed first"
                          : "so the update removes the old file and does not install the new";
    finding_tell_as(check->observer, row, edition_path(to, change->new_file),
                    "it has changed, but its version (%s) is not above the old one (%s), %s",
                    now->version ? now->version : "none", was->version, result);
}

/* Any name with a wildcard is taken to cover its whole directory. */
static struct hash removal_key(const char *directory, const char *name)
{
    const char *bar = strchr(name, '|');
    name = bar ? bar + 1 : name;
    return hash_pair(map_key(directory), map_key_caseless(strpbrk(name, "*?") ? "*" : name));
}

static bool index_removals(struct check *check, struct error *err)
{
    const struct table *table = edition_table(check->comparison->to, "RemoveFile");
    for (size_t row = 0; table && row < table->row_count; row++) {
        const char *directory = schema_cell(table, row, "DirProperty");
        const char *name = schema_cell(table, row, "FileName");
        const char *text = schema_cell(table, row, "InstallMode");
        int64_t mode = 0;
        if (directory && name && text && text_to_int(text, &mode) && (mode & REMOVE_ON_INSTALL) &&
            !map_put(&check->removals, removal_key(directory, name), row, err))
            return false;
    }
    return true;
}

static void check_leftover(const struct check *check, const struct file_change *change)
{
    const struct edition *from = check->comparison->from, *to = check->comparison->to;
    const struct model_file *was = &from->model->files.at[change->old_file];
    const struct model_file *now =
        change->new_file == NO_INDEX ? NULL : &to->model->files.at[change->new_file];
    /* What becomes of a whole component is told of the component. */
    if (was->directory == NO_INDEX ||
        map_get(&check->components, map_key(was->component)) == NO_INDEX ||
        (now && same_name(was->name, now->name) && text_same(was->component, now->component)))
        return;
    const char *directory = from->model->directories.at[was->directory].key;
    if (map_get(&check->removals, removal_key(directory, was->name)) == NO_INDEX &&
        map_get(&check->removals, removal_key(directory, "*")) == NO_INDEX)
        finding_tell(check->observer, FIND_FILE_LEFT_BEHIND, edition_path(from, change->old_file),
                     "no File row puts it there any more, but the update leaves it on disk");
}

static void check_file(const struct check *check, const struct file_change *change)
{
    const struct comparison *comparison = check->comparison;
    if (change->old_file == NO_INDEX)
        return;
    if (change->new_file == NO_INDEX || change->is_moved) {
        if (comparison->kind != UPDATE_KIND_MAJOR)
            check_leftover(check, change);
        return;
    }
    if (change->bytes != BYTES_DIFFER)
        return;
    check_version(check, change);
    if (change->has_same_hash && !check->removes_first)
        finding_tell(check->observer, FIND_HASH_NOT_CHANGED,
                     edition_path(comparison->to, change->new_file),
                     "it has changed, but its MsiFileHash row has not, so the update keeps the "
                     "old bytes");
}

bool rules_check_files(const struct comparison *comparison, struct observer *observer,
                       struct error *err)
{
    struct check check = {comparison, rules_removes_first(comparison), .observer = observer};
    bool ok = edition_index(comparison->to, "Component", "Component", &check.components, err) &&
              index_removals(&check, err);
    for (size_t i = 0; ok && i < comparison->files.count; i++)
        check_file(&check, &comparison->files.at[i]);
    map_free(&check.components);
    map_free(&check.removals);
    return ok;
}
