#include "inspect/subject.h"

#include "state/state.h"
#include "tables/schema.h"

#include <inttypes.h>
#include <string.h>

bool subject_open(struct subject *subject, const struct inspect_request *request,
                  struct observer *observer, struct error *err)
{
    *subject = (struct subject){.request = request, .observer = observer};
    if (request->opened)
        subject->package = *request->opened;
    else if (!package_open_any(&subject->package, request->package, err))
        return false;
    subject->model = &subject->package.model;
    subject->set = subject->package.cabinets;
    subject->install_directory = model_install_directory(subject->model, NULL);
    subject->pool = pool_new(request->jobs, observer, err);
    return subject->pool && observer_go_on(observer, err);
}

void subject_close(struct subject *subject)
{
    pool_free(subject->pool);
    if (!subject->request->opened)
        package_free(&subject->package);
}

const char *subject_installed_path(const struct subject *subject, size_t file)
{
    return model_path_below(subject->model, &subject->model->files.at[file],
                            subject->install_directory);
}

struct place_text place_of_file(const struct subject *subject, size_t file)
{
    return place_printf("%s%s", subject->package.is_bare ? "" : "File ",
                        subject->model->files.at[file].key);
}

struct place_text place_of_row(const struct subject *subject, size_t media)
{
    const struct model_media *row = &subject->model->media.at[media];
    return row->row == NO_INDEX ? place_printf("%s", subject->request->package)
                                : place_printf("Media %" PRId64, row->disk_id);
}

struct place_text place_of_cabinet(const struct subject *subject, size_t media)
{
    const struct model_media *row = &subject->model->media.at[media];
    return row->cabinet ? place_printf("%s%s", row->is_embedded ? "#" : "", row->cabinet)
                        : place_of_row(subject, media);
}

static bool keep(struct outcome *outcome, const char **copy, const char *text, struct error *err)
{
    *copy = text ? arena_text(&outcome->arena, text, err) : NULL;
    return *copy || !text;
}

static bool describe_media(const struct subject *subject, struct outcome *outcome,
                           struct error *err)
{
    int64_t reached = 0;
    for (size_t i = 0; i < subject->model->media.count; i++) {
        const struct model_media *row = &subject->model->media.at[i];
        const struct cabset_cabinet *cabinet = &subject->set->cabinets.at[i];
        struct outcome_medium medium = {
            .disk_id = row->disk_id,
            .disk = row->disk,
            .size = cabinet->blob ? cabinet->blob->size : 0,
            .first_sequence = reached + 1,
            .last_sequence = row->last_sequence,
            .method = cabset_method(cabinet),
        };
        reached = GREATER(reached, LESSER(row->last_sequence, INT32_MAX));
        if ((row->cabinet &&
             !keep(outcome, &medium.cabinet, place_of_cabinet(subject, i).text, err)) ||
            !keep(outcome, &medium.prompt, row->prompt, err) ||
            !keep(outcome, &medium.label, row->label, err) ||
            !VEC_PUSH(&outcome->media, medium, err))
            return false;
    }
    return true;
}

static bool describe_files(const struct subject *subject, struct outcome *outcome,
                           struct error *err)
{
    for (size_t i = 0; i < subject->model->files.count; i++) {
        const struct model_file *row = &subject->model->files.at[i];
        const struct package_file *found = &subject->package.files[i];
        const struct cabset_member *member = found->member;
        uint64_t stated = (uint64_t)GREATER(0, LESSER(row->size, INT32_MAX));
        struct outcome_file file = {
            .sequence = row->sequence,
            .size = member || found->is_present ? found->size : stated,
            .packed_size = member ? member->packed_size : found->size,
            .first_medium = member ? member->cabinet : row->media,
            .last_medium = member ? member->last_cabinet : row->media,
            .is_loose = !row->is_compressed,
        };
        if (file.is_loose && row->media != NO_INDEX)
            outcome->media.at[row->media].loose_size += found->size;
        if (!keep(outcome, &file.key, row->key, err) ||
            !keep(outcome, &file.path, row->source_path, err) ||
            !keep(outcome, &file.version, row->version, err) ||
            !VEC_PUSH(&outcome->files, file, err))
            return false;
    }
    return true;
}

static bool describe_product(const struct subject *subject, struct outcome *outcome,
                             struct error *err)
{
    const struct tableset *tables = db_tables(subject->package.db);
    struct outcome_product *product = &outcome->product;
    return keep(outcome, &product->name, schema_property(tables, "ProductName"), err) &&
           keep(outcome, &product->manufacturer, schema_property(tables, "Manufacturer"), err) &&
           keep(outcome, &product->version, schema_property(tables, "ProductVersion"), err) &&
           keep(outcome, &product->product_code, schema_property(tables, "ProductCode"), err) &&
           keep(outcome, &product->upgrade_code, schema_property(tables, "UpgradeCode"), err);
}

/* SOURCE was either the package's source tree, or what becomes INSTALLDIR. */
static const struct layout_section *section_for(const struct subject *subject, size_t file)
{
    const struct layout *layout = subject->request->layout;
    const char *path = subject->model->files.at[file].source_path;
    size_t at = layout_section_for(layout, path, subject_installed_path(subject, file));
    return at < layout->sections.count ? &layout->sections.at[at] : NULL;
}

/* A row has the caps of the section that takes its files. */
static void caps_from_layout(const struct subject *subject, struct outcome *outcome)
{
    size_t next = 0;
    for (size_t i = 0; i < outcome->files.count; i++) {
        const struct outcome_file *file = &outcome->files.at[i];
        if (file->last_medium == NO_INDEX || file->last_medium < next)
            continue;
        const struct layout_section *section = section_for(subject, i);
        for (size_t m = GREATER(next, file->first_medium); section && m <= file->last_medium; m++) {
            outcome->media.at[m].cap = section->max_cabinet_size;
            outcome->media.at[m].disk_cap = section->max_disk_size;
        }
        next = file->last_medium + 1;
    }
}

static bool caps_from_state(const struct subject *subject, struct outcome *outcome,
                            struct error *err)
{
    struct state state = {0};
    struct map by_name = {0};
    /* The root is only a guess, made from a 1 in the name of a directory above. */
    bool ok = state_load(&state, subject->package.directory, err) &&
              (state.results.count || state_load(&state, subject->package.root, err));
    const char *own =
        state_result_name(db_is_msi(subject->package.db) ? subject->package.path : NULL);
    for (size_t i = 0; ok && i < state.cabinets.count; i++)
        if (subject->package.is_bare ||
            strcmp(state.results.at[state.cabinets.at[i].result].name, own) == 0)
            ok = map_put(&by_name, map_key(state.cabinets.at[i].name), i, err);
    for (size_t i = 0; ok && i < outcome->media.count; i++) {
        const char *name = subject->model->media.at[i].cabinet;
        size_t index = name ? map_get(&by_name, map_key(name)) : NO_INDEX;
        if (index != NO_INDEX) {
            outcome->media.at[i].cap = state.cabinets.at[index].cap;
            outcome->media.at[i].disk_cap = state.cabinets.at[index].disk_cap;
        }
    }
    map_free(&by_name);
    state_free(&state);
    return ok;
}

bool subject_describe(const struct subject *subject, struct outcome *outcome, struct error *err)
{
    const struct layout *layout = subject->request->layout;
    if (!keep(outcome, &outcome->package, subject->request->package, err) ||
        !describe_product(subject, outcome, err) || !describe_media(subject, outcome, err) ||
        !describe_files(subject, outcome, err))
        return false;
    if (!layout || !layout->sections.count)
        return caps_from_state(subject, outcome, err);
    caps_from_layout(subject, outcome);
    return true;
}

static void warn_of_unread_cabinets(const struct subject *subject)
{
    for (size_t i = 0; i < subject->model->media.count; i++) {
        const struct package_medium *medium = &subject->package.media[i];
        if (subject->model->media.at[i].cabinet && !medium->is_readable)
            finding_tell(subject->observer, FIND_CABINET_UNREAD, place_of_cabinet(subject, i).text,
                         "it is %s, so what is shown may be incomplete",
                         medium->cabinet ? "damaged" : "missing");
    }
}

bool subject_survey(const struct subject *subject, struct outcome *outcome, struct error *err)
{
    warn_of_unread_cabinets(subject);
    return cabset_survey(subject->set, subject->pool, err) &&
           subject_describe(subject, outcome, err);
}
