/* Puts a patch together: its two tables, its transforms, its cabinet and its summary. */
#include "patch/msp.h"

#include "base/findings.h"
#include "db/storage.h"
#include "tables/schema.h"

/* All of a product's patches are in one family, and each supersedes those with a lower number. */
#define FAMILY "Cumulative"
#define SUPERSEDES_EARLIER "1"

/* The Word Count that asks for Windows Installer 3.1, and the Security of a read-only file. */
#define NEEDS_INSTALLER_3_1 "5"
#define READ_ONLY "4"

/*
 * MinorUpdateTargetRTM is left out. It declares that the patch is for the product's first release,
 * and no package tells whether it is that. Each baseline has its own transforms instead.
 */
static bool add_metadata(struct db *patch, const struct patch_plan *plan, const char *title,
                         struct error *err)
{
    const struct identity *product = &plan->to->identity;
    const char *address = schema_property(db_tables(plan->to->db), "ARPURLUPDATEINFO");
    const char *const values[][2] = {
        {"AllowRemoval", plan->is_removable ? "1" : "0"},
        {"Classification", "Update"},
        {"Description", title},
        {"DisplayName", title},
        {"ManufacturerName", product->manufacturer},
        {"MoreInfoURL",
         address ? address : schema_property(db_tables(plan->to->db), "ARPURLINFOABOUT")},
        {"TargetProductName", product->name},
    };
    struct rows metadata, sequence;
    bool ok = rows_need(&metadata, db_tables(patch), TABLE_PATCH_METADATA, err);
    for (size_t i = 0; ok && i < COUNT_OF(values); i++)
        ok = !values[i][1] ||
             rows_add(&metadata, (struct row){{NULL, values[i][0], values[i][1]}}, err);
    return ok && rows_need(&sequence, db_tables(patch), TABLE_PATCH_SEQUENCE, err) &&
           rows_add(&sequence, (struct row){{FAMILY, NULL, product->version, SUPERSEDES_EARLIER}},
                    err);
}

struct writer {
    struct db *patch;
    struct shelf shelf;
    struct buf names; /* of the transforms, as the summary lists them */
    struct observer *observer;
    struct error *err;
};

static bool add_transform(struct writer *writer, const char *name,
                          const struct transform *transform, const struct transform_ends *ends)
{
    struct db *file = shelf_keep(
        &writer->shelf,
        transform_encode(transform, ends, TRANSFORM_IN_PATCH, writer->observer, writer->err),
        writer->err);
    buf_printf(&writer->names, "%s:%s", writer->names.size ? ";" : "", name);
    return file && db_put_storage(writer->patch, name, file, writer->err);
}

static bool add_pair(struct writer *writer, const struct patch_plan *plan, size_t index)
{
    const struct patch_target *target = &plan->targets.at[index];
    const struct place_text name = place_printf("#T%u", (unsigned)index + 1);
    struct transform_ends ends = transform_ends_of(target->from->db, plan->to->db);
    struct transform media;
    bool ok = msp_make_media(&media, plan, target, writer->err) &&
              add_transform(writer, name.text + 1, &target->tables, &ends);
    ends.from = ends.to;
    ok = ok && add_transform(writer, name.text, &media, &ends);
    transform_free(&media);
    return ok;
}

static bool add_summary(const struct writer *writer, const struct patch_plan *plan,
                        const char *title)
{
    const struct identity *product = &plan->to->identity;
    const struct {
        int id;
        const char *value;
    } properties[] = {
        {PID_TITLE, title},
        {PID_SUBJECT, title},
        {PID_AUTHOR, product->manufacturer},
        {PID_TEMPLATE, product->product_code},
        {PID_LAST_AUTHOR, buf_text(&writer->names)},
        {PID_PACKAGE_CODE, plan->code},
        {PID_WORD_COUNT, NEEDS_INSTALLER_3_1},
        {PID_SECURITY, READ_ONLY},
    };
    bool ok = buf_ok(&writer->names, writer->err);
    for (size_t i = 0; ok && i < COUNT_OF(properties); i++)
        ok = db_set_property(writer->patch, properties[i].id, properties[i].value, writer->err);
    return ok;
}

bool msp_write(const struct patch_plan *plan, const struct blob *cabinet, struct db_file file,
               struct observer *observer, struct error *err)
{
    const struct identity *product = &plan->to->identity;
    struct writer writer = {.patch = db_new(err), .observer = observer, .err = err};
    struct buf title = {0};
    buf_printf(&title, "Update to %s%s%s", product->name ? product->name : "",
               product->name ? " " : "", product->version);
    bool ok = writer.patch && buf_ok(&title, err) &&
              db_make_file(writer.patch, DB_PATCH, "the patch", err);
    for (size_t i = 0; ok && i < plan->targets.count; i++)
        ok = add_pair(&writer, plan, i);
    unsigned codepage = db_codepage(plan->to->db);
    ok = ok && add_metadata(writer.patch, plan, buf_text(&title), err) &&
         add_summary(&writer, plan, buf_text(&title)) &&
         (!cabinet || db_put_stream(writer.patch, msp_cabinet_name(plan).text, cabinet, err)) &&
         db_choose_codepage(writer.patch, codepage ? (int)codepage : DB_UNKNOWN, plan->to->path,
                            observer, err) &&
         observer_no_errors(observer, err) && db_write_msi(writer.patch, file, observer, err);
    db_free(writer.patch);
    shelf_free(&writer.shelf);
    buf_free(&writer.names);
    buf_free(&title);
    return ok;
}
