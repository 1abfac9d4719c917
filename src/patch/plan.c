#include "patch/plan.h"

#include "base/findings.h"

#include <inttypes.h>
#include <string.h>

/* The installer cannot take back a row that a patch has added to one of these. */
static const char *const lasting_tables[] = {
    "AppId",
    "BindImage",
    "Class",
    "Complus",
    "CreateFolder",
    "DuplicateFile",
    "Environment",
    "Extension",
    "Font",
    "IniFile",
    "IsolatedComponent",
    "LockPermissions",
    "MIME",
    "MoveFile",
    "MsiLockPermissionsEx",
    "MsiServiceConfig",
    "MsiServiceConfigFailureActions",
    "ODBCAttribute",
    "ODBCDataSource",
    "ODBCDriver",
    "ODBCSourceAttribute",
    "ODBCTranslator",
    "ProgId",
    "PublishComponent",
    "RemoveIniFile",
    "SelfReg",
    "ServiceControl",
    "ServiceInstall",
    "TypeLib",
    "Verb",
};

static bool adds_rows_to(const struct patch_plan *plan, const char *table)
{
    for (size_t t = 0; t < plan->targets.count; t++) {
        const struct transform *transform = &plan->targets.at[t].tables;
        for (size_t e = 0; e < transform->edits.count; e++) {
            const struct table_edit *edit = &transform->edits.at[e];
            size_t count = strcmp(edit->name, table) == 0 ? edit->records.count : 0;
            for (size_t i = 0; i < count; i++)
                if (edit->records.at[i].kind == RECORD_INSERT)
                    return true;
        }
    }
    return false;
}

static bool check_removable(const struct patch_plan *plan, struct observer *observer)
{
    bool is_removable = true;
    for (size_t i = 0; i < COUNT_OF(lasting_tables); i++) {
        if (!adds_rows_to(plan, lasting_tables[i]))
            continue;
        is_removable = false;
        finding_tell(observer, FIND_PATCH_NOT_REMOVABLE, lasting_tables[i],
                     "the patch adds a row to this table, so it can be removed only with the "
                     "product");
    }
    return is_removable;
}

static uint64_t rank_of(const struct comparison *comparison, unsigned fields)
{
    return version_rank(comparison->from->identity.version, fields);
}

static int newest_first(const void *left, const void *right)
{
    const struct comparison *a = *(const struct comparison *const *)left;
    const struct comparison *b = *(const struct comparison *const *)right;
    int order = ORDER(rank_of(b, VERSION_ALL_FIELDS), rank_of(a, VERSION_ALL_FIELDS));
    const char *first = a->from->identity.package_code, *second = b->from->identity.package_code;
    return order ? order : strcmp(first ? first : "", second ? second : "");
}

static bool make_targets(struct patch_plan *plan, const struct comparison *comparisons,
                         size_t count, struct error *err)
{
    const struct comparison **sorted = mem_new(count, sizeof *sorted, err);
    const struct difference **alike = mem_new(count, sizeof *alike, err);
    bool ok = sorted && alike;
    for (size_t i = 0; ok && i < count; i++)
        sorted[i] = &comparisons[i];
    mem_sort(sorted, ok ? count : 0, sizeof *sorted, newest_first);
    for (size_t next = 0; ok && next < count;) {
        uint64_t rank = rank_of(sorted[next], VERSION_COMPARED_FIELDS);
        size_t found = 0;
        while (next < count && rank_of(sorted[next], VERSION_COMPARED_FIELDS) == rank)
            alike[found++] = &sorted[next++]->difference;
        struct patch_target *target = VEC_ADD(&plan->targets, err);
        if (target)
            target->from = sorted[next - 1]->from;
        ok = target &&
             transform_make(&target->tables, alike, found, plan->to->db, TRANSFORM_IN_PATCH, err);
    }
    free(sorted);
    free(alike);
    return ok;
}

/* A machine may hold any baseline's bytes, so a file that differs from one is carried for all. */
static bool choose_files(struct patch_plan *plan, const struct comparison *comparisons,
                         size_t count, struct error *err)
{
    size_t file_count = plan->to->model->files.count;
    bool *is_carried = mem_new(file_count, sizeof *is_carried, err);
    bool ok = is_carried != NULL;
    for (size_t c = 0; ok && c < count; c++)
        for (size_t i = 0; i < comparisons[c].files.count; i++)
            if (comparisons[c].files.at[i].new_file != NO_INDEX)
                is_carried[comparisons[c].files.at[i].new_file] = true;
    for (size_t i = 0; ok && i < file_count; i++)
        ok = !is_carried[i] || VEC_PUSH(&plan->files, i, err);
    free(is_carried);
    return ok;
}

static bool holds_short_numbers(const struct edition *edition, const char *table,
                                const char *column)
{
    const struct table *found = edition_table(edition, table);
    size_t index = found ? table_column(found, column) : NO_INDEX;
    return index == NO_INDEX || found->columns[index].width != 4;
}

static void number_media(struct patch_plan *plan, const struct comparison *comparisons,
                         size_t count, struct observer *observer)
{
    int64_t last_disk = 0, highest = 0, limit = INT32_MAX;
    for (size_t c = 0; c < count; c++) {
        const struct edition *from = comparisons[c].from;
        const struct model *model = from->model;
        for (size_t i = 0; i < model->media.count; i++) {
            last_disk = GREATER(last_disk, model->media.at[i].disk_id);
            highest = GREATER(highest, model->media.at[i].last_sequence);
        }
        if (model->files.count)
            highest = GREATER(highest, model->files.at[model->files.count - 1].sequence);
        if (holds_short_numbers(from, "File", "Sequence") ||
            holds_short_numbers(from, "Media", "LastSequence"))
            limit = INT16_MAX;
    }
    plan->disk_id = last_disk + 1;
    plan->first_sequence = highest + 1;
    if (highest + (int64_t)plan->files.count <= limit)
        return;
    size_t first = (size_t)GREATER(limit - highest, 0);
    const char *key =
        first < plan->files.count ? plan->to->model->files.at[plan->files.at[first]].key : "table";
    finding_tell(observer, FIND_NOT_TRANSFORMABLE, place_printf("File %s", key).text,
                 "the patch would number it past %" PRId64
                 ", and no transform can widen the Sequence column",
                 limit);
}

bool patch_plan_make(struct patch_plan *plan, const struct comparison *comparisons, size_t count,
                     const char *code, struct observer *observer, struct error *err)
{
    *plan = (struct patch_plan){.to = comparisons[0].to};
    if (!make_targets(plan, comparisons, count, err) ||
        !choose_files(plan, comparisons, count, err))
        return false;
    number_media(plan, comparisons, count, observer);
    plan->is_removable = check_removable(plan, observer);
    if (code)
        memcpy(plan->code, code, sizeof plan->code);
    return code || patch_derive_code(plan, plan->code, err);
}

void patch_plan_free(struct patch_plan *plan)
{
    for (size_t i = 0; i < plan->targets.count; i++)
        transform_free(&plan->targets.at[i].tables);
    free(plan->targets.at);
    free(plan->files.at);
    *plan = (struct patch_plan){0};
}
