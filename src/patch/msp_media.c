/* The transform that gives a patch its disk, and the carried files their place on it. */
#include "patch/msp.h"

#include "base/codepage.h"
#include "base/text.h"
#include "tables/standard.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct maker {
    struct transform *transform;
    struct table_edit *edit;
    struct record *record;
    struct error *err;
};

struct msp_name msp_cabinet_name(const struct patch_plan *plan)
{
    struct msp_name name;
    snprintf(name.text, sizeof name.text, "patch_%.8s.cab", plan->code + 1);
    return name;
}

/* Starts on a table as `edition` has it, or else as a new standard one. */
static bool begin_table(struct maker *maker, const struct edition *edition,
                        enum standard_table which)
{
    const struct standard *standard = standard_of(which);
    const struct table *table = edition_table(edition, standard->name);
    struct shape shape = table ? shape_of(table) : (struct shape){0};
    if (!table) {
        struct column *columns = arena_new(&maker->transform->arena, standard->column_count,
                                           sizeof *columns, maker->err);
        if (!columns)
            return false;
        for (size_t i = 0; i < standard->column_count; i++)
            columns[i] = standard_column_at(standard, i);
        shape = (struct shape){columns, standard->column_count};
    }
    maker->edit = transform_add_edit(maker->transform, standard->name, shape, maker->err);
    if (maker->edit && !table) {
        maker->edit->creates = true;
        maker->edit->first_added = 0;
    }
    return maker->edit != NULL;
}

static bool begin_row(struct maker *maker, enum record_kind kind)
{
    maker->record = transform_add_record(maker->transform, maker->edit, kind, maker->err);
    return maker->record != NULL;
}

/* A NULL text is an allocation that has failed. */
static bool set(struct maker *maker, const char *column, const char *text)
{
    struct shape shape = maker->edit->shape;
    for (size_t i = 0; i < LESSER(shape.count, 16); i++) {
        if (strcmp(shape.columns[i].name, column) != 0)
            continue;
        maker->record->cells[i] = text;
        if (maker->record->kind == RECORD_UPDATE && !shape.columns[i].is_key)
            maker->record->columns |= (uint32_t)column_bit(i);
        return text != NULL;
    }
    return FAIL(maker->err, "the %s table has no column %s; a patch needs the standard columns",
                maker->edit->name, column);
}

static bool set_number(struct maker *maker, const char *column, int64_t number)
{
    return set(maker, column,
               arena_printf(&maker->transform->arena, maker->err, "%" PRId64, number));
}

/* The installer moves only the numbers that this transform writes, so it writes every one. */
static bool add_files(struct maker *maker, const struct patch_plan *plan)
{
    bool ok = !plan->files.count || begin_table(maker, plan->to, TABLE_FILE);
    for (size_t i = 0; ok && i < plan->files.count; i++) {
        const struct model_file *file = &plan->to->model->files.at[plan->files.at[i]];
        unsigned bits = file->attributes & ~(unsigned)FILE_NONCOMPRESSED;
        ok =
            begin_row(maker, RECORD_UPDATE) && set(maker, "File", file->key) &&
            set_number(maker, "Attributes", (int32_t)(bits | FILE_PATCH_ADDED | FILE_COMPRESSED)) &&
            set_number(maker, "Sequence", plan->first_sequence + (int64_t)i);
    }
    return ok;
}

static bool add_disk(struct maker *maker, const struct patch_plan *plan, const struct edition *from)
{
    struct arena *arena = &maker->transform->arena;
    const char *code = plan->code;
    return begin_table(maker, from, TABLE_MEDIA) && begin_row(maker, RECORD_INSERT) &&
           set_number(maker, "DiskId", plan->disk_id) &&
           set_number(maker, "LastSequence",
                      plan->first_sequence + (int64_t)plan->files.count - 1) &&
           set(maker, "Cabinet",
               arena_printf(arena, maker->err, "#%s", msp_cabinet_name(plan).text)) &&
           set(maker, "Source",
               arena_printf(arena, maker->err, "_%.8s%.4s%.4s%.4s%.12s", code + 1, code + 10,
                            code + 15, code + 20, code + 25)) &&
           begin_table(maker, from, TABLE_PATCH_PACKAGE) && begin_row(maker, RECORD_INSERT) &&
           set(maker, "PatchId", code) && set_number(maker, "Media_", plan->disk_id);
}

/* A summary has a code page of its own, so its text may have no place in the tables. */
static bool fits_tables(const char *text, const struct db *db)
{
    if (text_is_ascii(text))
        return true;
    struct error unknown;
    struct buf bytes = {0};
    struct codepage *page = codepage_open(db_codepage(db), &unknown);
    bool fits = page && codepage_encode(page, text, strlen(text), &bytes);
    if (page)
        codepage_free(page);
    buf_free(&bytes);
    return fits;
}

/* Patching an administrative image gives it this summary. */
static bool add_properties(struct maker *maker, const struct edition *to)
{
    static const struct {
        const char *name;
        int id;
    } properties[] = {
        {"PATCHNEWPACKAGECODE", PID_PACKAGE_CODE},
        {"PATCHNEWSUMMARYSUBJECT", PID_SUBJECT},
        {"PATCHNEWSUMMARYCOMMENTS", PID_COMMENTS},
    };
    bool ok = begin_table(maker, to, TABLE_PROPERTY);
    for (size_t i = 0; ok && i < COUNT_OF(properties); i++) {
        const char *value = db_property(to->db, properties[i].id);
        ok = !value || !fits_tables(value, to->db) ||
             (begin_row(maker, RECORD_INSERT) && set(maker, "Property", properties[i].name) &&
              set(maker, "Value", value));
    }
    return ok;
}

bool msp_make_media(struct transform *transform, const struct patch_plan *plan,
                    const struct patch_target *target, struct error *err)
{
    *transform = (struct transform){0};
    struct maker maker = {.transform = transform, .err = err};
    return add_files(&maker, plan) && add_disk(&maker, plan, target->from) &&
           add_properties(&maker, plan->to);
}
