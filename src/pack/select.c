/* Decides which files the package will hold, and gives each a File row and an item. */
#include "pack/job.h"

#include "base/text.h"
#include "match/match.h"
#include "tables/derive.h"
#include "tables/generate.h"
#include "tables/remove.h"
#include "tables/schema.h"

#include <string.h>

struct selection {
    const char **paths; /* of the source's files */
    size_t *path_of;    /* for each file of the input's model */
    bool *is_new;       /* for each of the source's files: it gets a row */
    struct map spare;   /* a file that no row matches, by its name without the directory */
    size_t new_count, gone_count;
    size_t first_new_row;
};

static struct hash name_key(const char *path)
{
    return map_key_caseless(text_base_name(path));
}

/* A spare file of the same name most often means that SOURCE is the wrong level of the tree. */
static void tell_missing(struct job *job, const struct selection *selection,
                         const struct model_file *file)
{
    size_t spare = map_get(&selection->spare, name_key(file->source_path));
    if (spare == NO_INDEX)
        observer_say(job->observer, SEVERITY_ERROR, "source-missing", file->key,
                     "put the file there, name it under [Sources], or use --missing keep or remove",
                     "%s has no file %s", job->request->source, file->source_path);
    else
        observer_say(job->observer, SEVERITY_ERROR, "source-missing", file->key,
                     "check that SOURCE is the right level of the tree, name the file under "
                     "[Sources], or use --missing keep or remove",
                     "%s has no file %s, though it has %s", job->request->source, file->source_path,
                     selection->paths[spare]);
}

static void tell_nothing_to_keep(struct job *job, const struct model_file *file)
{
    const char *cabinet = file->is_compressed && file->media != NO_INDEX
                              ? job->package.model.media.at[file->media].cabinet
                              : NULL;
    observer_say(job->observer, SEVERITY_ERROR, "nothing-to-keep", file->key,
                 "put the file in SOURCE, or the whole old media beside the input",
                 "%s is not in %s, and cannot be read from %s", file->source_path,
                 job->request->source, cabinet ? cabinet : "the old media");
}

static bool handle_missing(struct job *job, struct selection *selection, struct error *err)
{
    const struct model *model = &job->package.model;
    for (size_t i = 0; i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        if (selection->path_of[i] != NO_INDEX)
            continue;
        if (job->missing_files == MISSING_ERROR) {
            tell_missing(job, selection, file);
        } else if (job->missing_files == MISSING_REMOVE) {
            const char *path = arena_text(job->arena, file->source_path, err);
            if (!path || !VEC_PUSH(&job->outcome->removed, path, err))
                return false;
            job->is_gone[i] = true;
            selection->gone_count++;
        } else if (!job->package.files[i].is_present && !job->request->patch_id) {
            tell_nothing_to_keep(job, file);
        }
    }
    return true;
}

static bool handle_new(struct job *job, struct selection *selection, struct error *err)
{
    size_t count = job->source.files.count;
    memset(selection->is_new, true, count);
    for (size_t i = 0; i < job->package.model.files.count; i++)
        if (selection->path_of[i] != NO_INDEX)
            selection->is_new[selection->path_of[i]] = false;
    for (size_t i = 0; i < count; i++) {
        if (selection->is_new[i] && job->input && job->missing_files == MISSING_ERROR &&
            !map_put(&selection->spare, name_key(selection->paths[i]), i, err))
            return false;
        if (selection->is_new[i] && job->new_files != NEW_ADD) {
            selection->is_new[i] = false;
            observer_say(job->observer,
                         job->new_files == NEW_ERROR ? SEVERITY_ERROR : SEVERITY_WARNING,
                         "file-without-row", selection->paths[i],
                         "use --new add, name its row under [Sources], or Exclude it",
                         "no File row matches it, so it is not packed");
        }
        selection->new_count += selection->is_new[i];
    }
    return true;
}

/* Rows that were generated from SOURCE stand for one path each, so a moved file is another file. */
static void unmatch_moved_files(const struct job *job, struct selection *selection)
{
    const struct model *model = &job->package.model;
    for (size_t i = 0; i < model->files.count; i++) {
        char key[DERIVE_KEY_SIZE];
        if (selection->path_of[i] == NO_INDEX || !derive_is_generated(model->files.at[i].key, ""))
            continue;
        derive_file_key(selection->paths[selection->path_of[i]], key);
        if (!text_same_caseless(key, model->files.at[i].key))
            selection->path_of[i] = NO_INDEX;
    }
}

static bool match(struct job *job, struct selection *selection, struct error *err)
{
    const struct model *model = &job->package.model;
    for (size_t i = 0; i < job->source.files.count; i++)
        selection->paths[i] = job->source.files.at[i].path;
    size_t errors = job->observer->errors;
    if (!match_rows(model, selection->paths, job->source.files.count, job->layout,
                    selection->path_of, job->observer, err))
        return false;
    /* An ambiguous row would be reported again as missing, and its candidates as new. */
    if (job->observer->errors > errors)
        return observer_no_errors(job->observer, err);
    if (job->follows_source)
        unmatch_moved_files(job, selection);
    return handle_new(job, selection, err) && handle_missing(job, selection, err) &&
           source_check_names(&job->source, selection->is_new, job->observer, err) &&
           observer_no_errors(job->observer, err);
}

/* Whether SOURCE has the form that `extract` writes. With only new files, it is taken to. */
static bool is_source_tree(const struct job *job, const struct selection *selection)
{
    const struct model *model = &job->package.model;
    size_t matched = 0;
    for (size_t i = 0; i < model->files.count; i++) {
        const char *path = model->files.at[i].source_path;
        if (selection->path_of[i] == NO_INDEX)
            continue;
        if (strchr(path, '/') && text_same_caseless(path, selection->paths[selection->path_of[i]]))
            return true;
        matched++;
    }
    return model->files.count && !matched && !job->follows_source;
}

static const char *choose_seed(struct job *job)
{
    const char *seed = job->layout->component_seed.text;
    seed = seed ? seed : schema_property(job->tables, "UpgradeCode");
    if (!seed)
        observer_say(
            job->observer, SEVERITY_NOTE, "no-component-seed", NULL,
            job->layout->path
                ? "set ComponentSeed in the layout before you release; `cabgen init` makes one"
                : "give a --layout with a ComponentSeed before you release; `cabgen init` makes "
                  "one",
            "another product with the same paths would get the same component GUIDs");
    return seed ? seed : "";
}

static bool reread_model(struct job *job, struct error *err)
{
    model_free(&job->model);
    return model_read(&job->model, job->tables, db_word_count(job->package.db), err);
}

static bool add_rows(struct job *job, struct selection *selection, struct error *err)
{
    const struct layout *layout = job->layout;
    if (job->package.is_module)
        return FAIL(err,
                    "%s: files cannot be added to a merge module; author their rows, or "
                    "Exclude them",
                    job->input);
    const struct generate_settings settings = {
        .install_dir = layout->install_dir.text,
        .install_dir_place = layout->install_dir.place,
        .feature = layout->feature.text,
        .feature_place = layout->feature.place,
        .seed = choose_seed(job),
        .platform = db_template(job->package.db),
        .component_per_directory = layout->component_per_directory,
        .is_whole_package = db_is_msi(job->package.db),
        .is_source_tree = is_source_tree(job, selection),
    };
    size_t count = 0;
    for (size_t i = 0; i < job->source.files.count; i++)
        if (selection->is_new[i])
            selection->paths[count++] = selection->paths[i];
    const struct model *model = selection->gone_count ? &job->model : &job->package.model;
    selection->first_new_row = model->files.count;
    return generate_rows(job->tables, model, selection->paths, count, &settings, job->observer,
                         err) &&
           reread_model(job, err);
}

static bool edit_rows(struct job *job, struct selection *selection, struct error *err)
{
    if (!job->input && !selection->new_count)
        return FAIL(err, "%s: it holds no file to pack; check the path%s", job->request->source,
                    job->layout->exclude.list.count ? ", and the layout's Exclude" : "");
    if (selection->gone_count &&
        !(remove_files(job->tables, &job->package.model, job->is_gone, job->observer, err) &&
          observer_no_errors(job->observer, err) && reread_model(job, err)))
        return false;
    return !selection->new_count || add_rows(job, selection, err);
}

static bool add_item(struct job *job, const struct model *model, const char *key, size_t old,
                     const struct source_file *source, struct error *err)
{
    const struct model_file *row = &model->files.at[map_get(&model->file_by_key, map_key(key))];
    struct item item = {.row = row, .old = old, .source = source, .rank = job->items.count};
    if (source) {
        item.path = source->path;
        item.size = source->stat.size;
        item.modified_s = source->stat.modified_s;
        item.stamp = state_stamp(&source->stat, job->started_ns);
    } else {
        const struct package_file *file = &job->package.files[old];
        item.path = row->source_path;
        item.size = file->is_present ? file->size : (uint64_t)row->size;
        item.modified_s = file->modified_s;
        item.is_kept = item.is_same = true;
    }
    return VEC_PUSH(&job->items, item, err);
}

/* Old files in their old order, then new ones by path. */
static bool list_items(struct job *job, const struct selection *selection, struct error *err)
{
    const struct model *old = &job->package.model;
    const struct model *model = selection->gone_count || selection->new_count ? &job->model : old;
    struct rows rows;
    bool ok = rows_find(&rows, job->tables, TABLE_FILE, err);
    for (size_t i = 0; ok && i < old->files.count; i++) {
        size_t at = selection->path_of[i];
        ok = job->is_gone[i] || add_item(job, model, old->files.at[i].key, i,
                                         at == NO_INDEX ? NULL : &job->source.files.at[at], err);
    }
    size_t row = selection->first_new_row;
    for (size_t i = 0; ok && i < job->source.files.count; i++)
        ok = !selection->is_new[i] || add_item(job, model, rows_text(&rows, row++, FILE_COL_KEY),
                                               NO_INDEX, &job->source.files.at[i], err);
    return ok;
}

bool job_select(struct job *job, struct error *err)
{
    size_t files = job->source.files.count, rows = job->package.model.files.count;
    struct selection selection = {0};
    bool ok = (selection.paths = mem_new(files, sizeof *selection.paths, err)) &&
              (selection.is_new = mem_new(files, sizeof *selection.is_new, err)) &&
              (selection.path_of = mem_new(rows, sizeof *selection.path_of, err)) &&
              (job->is_gone = mem_new(rows, sizeof *job->is_gone, err)) &&
              match(job, &selection, err) && edit_rows(job, &selection, err) &&
              list_items(job, &selection, err);
    map_free(&selection.spare);
    free(selection.paths);
    free(selection.is_new);
    free(selection.path_of);
    return ok;
}
