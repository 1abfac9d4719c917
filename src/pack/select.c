#include "pack/select.h"

#include "base/findings.h"
#include "pack/pairing.h"
#include "tables/generate.h"
#include "tables/remove.h"
#include "tables/schema.h"

static const char *choose_seed(const struct layout *layout, const struct tableset *tables,
                               struct observer *observer)
{
    const char *seed = layout->component_seed.text;
    seed = seed ? seed : schema_property(tables, "UpgradeCode");
    if (seed)
        return seed;
    struct finding finding = finding_of(FIND_NO_COMPONENT_SEED);
    if (!layout->path)
        finding.remedy =
            "give a --layout with a ComponentSeed before you release; `cabgen init` makes one";
    finding_tell_as(observer, finding, NULL,
                    "another product with the same paths would get the same component GUIDs");
    return "";
}

static bool reread_model(struct selection *selection, struct db *db, struct error *err)
{
    model_free(&selection->model);
    return model_read(&selection->model, db_tables(db), db_word_count(db), err);
}

static bool remove_rows(struct selection *selection, const struct package *input,
                        struct observer *observer, struct error *err)
{
    return remove_files(db_tables(input->db), &input->model, selection->is_gone, observer, err) &&
           observer_no_errors(observer, err) && reread_model(selection, input->db, err);
}

static bool add_rows(struct selection *selection, const struct pairing *pairing,
                     const struct layout *layout, const struct package *input,
                     struct observer *observer, struct error *err)
{
    struct tableset *tables = db_tables(input->db);
    if (input->is_module)
        return FAIL(err,
                    "%s: files cannot be added to a merge module; author their rows, or "
                    "Exclude them",
                    input->path);
    const struct generate_settings settings = {
        .install_dir = layout->install_dir.text,
        .install_dir_place = layout->install_dir.place,
        .feature = layout->feature.text,
        .feature_place = layout->feature.place,
        .seed = choose_seed(layout, tables, observer),
        .platform = db_template(input->db),
        .component_per_directory = layout->component_per_directory,
        .is_whole_package = db_is_msi(input->db),
        .is_new_product = layout_makes_package(layout),
        .is_source_tree = pairing->is_source_tree,
        .matched = pairing->matched.at,
        .matched_count = pairing->matched.count,
    };
    const struct model *model = pairing->gone_count ? &selection->model : &input->model;
    return generate_rows(tables, model, pairing->new_paths.at, pairing->new_paths.count, &settings,
                         observer, err) &&
           reread_model(selection, input->db, err);
}

/* New rows bring their actions along, and so does a new package. A merge module needs none. */
static bool check_actions(const struct target *target, const struct layout *layout,
                          const struct package *input, struct observer *observer, struct error *err)
{
    return !input->model.files.count || input->is_module || layout_makes_package(layout) ||
           generate_file_actions(db_tables(input->db), db_is_msi(input->db),
                                 target->new_files == NEW_ADD, observer, err);
}

/* A wrong path must not empty a package. One that never had files may stay so. */
static bool check_some_left(const struct pairing *pairing, const struct target *target,
                            const struct layout *layout, const struct package *input,
                            const char *source_name, struct error *err)
{
    bool loses_all = pairing->gone_count && pairing->gone_count == input->model.files.count;
    return pairing->new_paths.count || (target->input && !loses_all) ||
           FAIL(err, "%s: it holds no file to pack%s; check the path%s", source_name,
                loses_all ? ", and every file of the package would be removed" : "",
                layout->exclude.list.count ? ", and the layout's Exclude" : "");
}

static const struct model_file *row_of(const struct model *model, const char *key)
{
    return &model->files.at[map_get(&model->file_by_key, map_key(key))];
}

static struct pack_file file_from_source(const struct model_file *row, size_t old,
                                         const struct source_file *source)
{
    return (struct pack_file){
        row, old, source->path, source, source->stat.size, source->stat.modified_s};
}

static struct pack_file kept_file(const struct model_file *row, size_t old,
                                  const struct package_file *file)
{
    return (struct pack_file){row, old, row->source_path,
                              .size = file->is_present ? file->size : (uint64_t)row->size,
                              .modified_s = file->modified_s};
}

static bool list_files(struct selection *selection, const struct pairing *pairing,
                       const struct package *input, const struct source *source, struct error *err)
{
    const struct model *old = &input->model;
    const struct model *model =
        pairing->gone_count || pairing->new_paths.count ? &selection->model : old;
    struct rows rows;
    bool ok = rows_find(&rows, db_tables(input->db), TABLE_FILE, err);
    for (size_t i = 0; ok && i < old->files.count; i++) {
        if (selection->is_gone[i])
            continue;
        const struct model_file *row = row_of(model, old->files.at[i].key);
        size_t at = pairing->source_of[i];
        ok = VEC_PUSH(&selection->files,
                      at == NO_INDEX ? kept_file(row, i, &input->files[i])
                                     : file_from_source(row, i, &source->files.at[at]),
                      err);
    }
    /* The generated rows follow those that were there, in the order of the source's files. */
    size_t next_row = old->files.count - pairing->gone_count;
    for (size_t i = 0; ok && i < source->files.count; i++) {
        if (!pairing->is_new[i])
            continue;
        const struct model_file *row = row_of(model, rows_text(&rows, next_row++, FILE_COL_KEY));
        ok =
            VEC_PUSH(&selection->files, file_from_source(row, NO_INDEX, &source->files.at[i]), err);
    }
    return ok;
}

bool select_files(struct selection *selection, const struct target *target,
                  const struct layout *layout, const struct package *input,
                  const struct source *source, const char *source_name, struct observer *observer,
                  struct error *err)
{
    struct pairing pairing;
    bool ok = pairing_make(&pairing, target, layout, input, source, source_name, observer, err);
    *selection = (struct selection){.is_gone = pairing.is_gone};
    pairing.is_gone = NULL;
    ok = ok && check_some_left(&pairing, target, layout, input, source_name, err) &&
         (!pairing.gone_count || remove_rows(selection, input, observer, err)) &&
         (pairing.new_paths.count ? add_rows(selection, &pairing, layout, input, observer, err)
                                  : check_actions(target, layout, input, observer, err)) &&
         list_files(selection, &pairing, input, source, err);
    pairing_free(&pairing);
    return ok;
}

void selection_free(struct selection *selection)
{
    free(selection->files.at);
    free(selection->is_gone);
    model_free(&selection->model);
}
