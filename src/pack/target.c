#include "pack/target.h"

#include "base/text.h"
#include "product/product.h"
#include "tables/schema.h"

static bool check_new_package(const struct pack_request *request, struct error *err)
{
    const char *place = request->layout->product.place;
    if (request->in_place)
        return FAIL_USAGE(err,
                          "%s: [Product] makes a new package, so --in-place has nothing to write "
                          "back; drop it, and choose the directory with -o",
                          place);
    if (request->patch_id || request->layout->update == UPDATE_APPEND)
        return FAIL(err,
                    "%s: [Product] makes a new package, which has no old cabinets to add to; name "
                    "the released package with --msi, and keep only Version in [Product]",
                    place);
    return true;
}

bool target_check_request(const struct pack_request *request, struct error *err)
{
    const struct layout *layout = request->layout;
    bool has_input = layout->msi || layout->tables;
    char guid[DERIVE_GUID_SIZE];
    if (!product_check_layout(layout, err) ||
        (layout_makes_package(layout) && !check_new_package(request, err)))
        return false;
    if (!has_input && request->in_place)
        return FAIL_USAGE(err, "--in-place has nothing to write back; give --tables or --msi");
    if (request->in_place && layout->msi && layout->disk_directory.text)
        return FAIL(err,
                    "%s: DiskDirectory would move the package; write to an output directory "
                    "instead of --in-place",
                    layout->disk_directory.place);
    if (!request->patch_id)
        return true;
    if (!has_input)
        return FAIL_USAGE(err, "a patch needs the released package; give --tables or --msi");
    if (request->in_place && layout->msi)
        return FAIL_USAGE(err, "a patch is written as tables, not into the .msi; drop --in-place");
    return derive_normal_guid(request->patch_id, guid) ||
           FAIL_USAGE(err,
                      "--patch-id: \"%s\" is not a GUID; write it like "
                      "{01234567-89AB-CDEF-0123-456789ABCDEF}",
                      request->patch_id);
}

static enum target_form choose_form(const struct pack_request *request, const struct package *input)
{
    if (request->patch_id)
        return FORM_PATCH_TABLES;
    if (layout_makes_package(request->layout))
        return FORM_NEW_PACKAGE;
    return db_is_msi(input->db) ? FORM_PACKAGE : FORM_TABLES;
}

static enum target_update choose_update(const struct pack_request *request, struct run_paths paths,
                                        const struct model *input)
{
    if (paths.input && (request->patch_id || request->layout->update == UPDATE_APPEND))
        return TARGET_APPEND;
    bool has_rows_to_keep = input->media.count && !layout_makes_package(request->layout);
    return has_rows_to_keep && !request->layout->sections.count ? TARGET_KEEP_ROWS : TARGET_LAY_OUT;
}

/* Tables that were generated from SOURCE follow it, unless the user says otherwise. */
static void choose_policies(struct target *target, const struct layout *layout)
{
    bool follows_source = target->destination == TO_PREVIOUS_OUTPUT;
    target->new_files =
        !target->input || (follows_source && !layout->has_new_files) ? NEW_ADD : layout->new_files;
    target->missing_files =
        follows_source && !layout->has_missing_files ? MISSING_REMOVE : layout->missing_files;
}

static bool check_input(const struct target *target, const struct layout *layout,
                        const struct package *input, struct error *err)
{
    bool changes_media = target->update == TARGET_APPEND || layout->sections.count ||
                         target->form == FORM_NEW_PACKAGE;
    if (target->is_image && changes_media)
        return FAIL(err,
                    "%s: it is an administrative image, which cannot have cabinets; use no [Media] "
                    "section or --update append, or start from the original package",
                    target->input);
    const struct table *patches = tableset_find(db_tables(input->db), "PatchPackage");
    if (target->form == FORM_PATCH_TABLES &&
        schema_has_value(patches, "PatchId", target->patch_code))
        return FAIL(err, "%s: it has the patch %s already; give each patch its own --patch-id",
                    target->input, target->patch_code);
    if (patches && patches->row_count && layout->sections.count && target->update != TARGET_APPEND)
        return FAIL(err,
                    "%s: its PatchPackage rows need the Media rows as they are; start from the "
                    "package before its patches, or use no [Media] section",
                    target->input);
    if (input->is_module && changes_media)
        return FAIL(err,
                    "%s: a merge module has just one cabinet; use no [Media] section, "
                    "--update append or patch",
                    target->input);
    return true;
}

bool target_settle(struct target *target, const struct pack_request *request,
                   struct run_paths paths, const struct package *input, struct arena *arena,
                   struct error *err)
{
    const struct layout *layout = request->layout;
    int word_count = db_word_count(input->db);
    *target = (struct target){
        .form = choose_form(request, input),
        .update = choose_update(request, paths, &input->model),
        .destination = paths.destination,
        .input = paths.input,
        .output = paths.output,
        .disk_directory = layout->disk_directory.text,
        .is_image = !request->patch_id && word_count != DB_UNKNOWN &&
                    (word_count & WORD_COUNT_ADMINISTRATIVE),
    };
    choose_policies(target, layout);
    if (request->patch_id)
        derive_normal_guid(request->patch_id, target->patch_code);
    if (target->form == FORM_PACKAGE &&
        !target_name_package(target, text_base_name(target->input), arena, err))
        return false;
    return check_input(target, layout, input, err);
}

bool target_name_package(struct target *target, const char *name, struct arena *arena,
                         struct error *err)
{
    target->package_path = target_path(target, 1, name, NULL, arena, err);
    return target->package_path != NULL;
}

bool target_is_in_place(const struct target *target)
{
    return target->destination != TO_DIRECTORY;
}

bool target_has_streams(const struct target *target)
{
    return target->package_path != NULL;
}

const char *target_path(const struct target *target, unsigned disk, const char *name,
                        const char *old_path, struct arena *arena, struct error *err)
{
    if (target->disk_directory) {
        const char *directory = layout_expand(arena, target->disk_directory, 0, disk, err);
        return directory ? arena_path(arena, directory, name, err) : NULL;
    }
    if (!old_path || !text_starts_with(old_path, "../"))
        return old_path ? old_path : name;
    if (!target_is_in_place(target))
        return name;
    error_set(err, ERROR_FAILED,
              "%s: it lies outside the package's directory, so it cannot be replaced in place; "
              "write to an output directory, with DiskDirectory",
              old_path);
    return NULL;
}

const char *target_cabinet_path(const struct target *target, unsigned disk, const char *name,
                                bool is_embedded, const char *old_path, struct arena *arena,
                                struct error *err)
{
    if (is_embedded)
        return target_has_streams(target) ? target->package_path : name;
    return target_path(target, disk, name, old_path, arena, err);
}
