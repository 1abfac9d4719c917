#include "pack/pairing.h"

#include "base/findings.h"
#include "base/text.h"
#include "match/match.h"

#include <string.h>

#define WRONG_LEVEL_REMEDY                                                                         \
    "check that SOURCE is the right level of the tree, or name the file under [Sources]"

struct matching {
    const struct target *target;
    const struct package *input;
    const char *source_name;
    struct observer *observer;
    const char **paths; /* of the source's files */
    size_t path_count;
    struct map spare;   /* the files that no row matches, by name_key() */
    struct map waiting; /* the rows that have no file, likewise */
};

static struct hash name_key(const char *path)
{
    return map_key_caseless(text_base_name(path));
}

/* A spare file of the same name most often means that SOURCE is the wrong level of the tree. */
static void tell_missing(const struct matching *m, const struct model_file *file)
{
    struct finding finding = finding_of(FIND_SOURCE_MISSING);
    size_t spare = map_get(&m->spare, name_key(file->source_path));
    if (spare == NO_INDEX) {
        finding.remedy =
            "put the file there, name it under [Sources], or use --missing keep or remove";
        finding_tell_as(m->observer, finding, file->key, "%s has no file %s", m->source_name,
                        file->source_path);
    } else {
        finding.remedy = WRONG_LEVEL_REMEDY;
        finding_tell_as(m->observer, finding, file->key, "%s has no file %s, though it has %s",
                        m->source_name, file->source_path, m->paths[spare]);
    }
}

static void tell_nothing_to_keep(const struct matching *m, const struct model_file *file)
{
    const char *cabinet = file->is_compressed && file->media != NO_INDEX
                              ? m->input->model.media.at[file->media].cabinet
                              : NULL;
    struct finding finding = finding_of(FIND_NOTHING_TO_KEEP);
    size_t spare = map_get(&m->spare, name_key(file->source_path));
    if (spare != NO_INDEX)
        finding.remedy = WRONG_LEVEL_REMEDY;
    finding_tell_as(m->observer, finding, file->key,
                    "%s is not in %s%s%s, and cannot be read from %s", file->source_path,
                    m->source_name, spare == NO_INDEX ? "" : ", which has ",
                    spare == NO_INDEX ? "" : m->paths[spare], cabinet ? cabinet : "the old media");
}

static void judge_missing(struct pairing *pairing, const struct matching *m)
{
    const struct model *model = &m->input->model;
    for (size_t i = 0; i < model->files.count; i++) {
        if (pairing->source_of[i] != NO_INDEX)
            continue;
        if (m->target->missing_files == MISSING_ERROR) {
            tell_missing(m, &model->files.at[i]);
        } else if (m->target->missing_files == MISSING_REMOVE) {
            pairing->is_gone[i] = true;
            pairing->gone_count++;
        } else if (!m->input->files[i].is_present && m->target->form != FORM_PATCH_TABLES) {
            tell_nothing_to_keep(m, &model->files.at[i]);
        }
    }
}

/* A row of the same name that found no file is most likely the one that was meant. */
static void tell_without_row(const struct matching *m, const char *path)
{
    struct finding finding = finding_of(FIND_FILE_WITHOUT_ROW);
    size_t waiting = m->waiting.count ? map_get(&m->waiting, name_key(path)) : NO_INDEX;
    bool is_added = m->target->new_files == NEW_ADD;
    if (is_added && (waiting == NO_INDEX || m->target->missing_files != MISSING_KEEP))
        return;
    if (m->target->new_files != NEW_WARN)
        finding.severity = is_added ? FINDING_NOTE : FINDING_ERROR;
    const char *fate = is_added ? "gets one of its own" : "is not packed";
    if (waiting == NO_INDEX) {
        finding_tell_as(m->observer, finding, path, "no File row matches it, so it %s", fate);
        return;
    }
    const struct model_file *row = &m->input->model.files.at[waiting];
    finding.remedy = WRONG_LEVEL_REMEDY;
    finding_tell_as(m->observer, finding, path,
                    "no File row matches it, so it %s; it may be meant for the row %s (%s)", fate,
                    row->key, row->source_path);
}

static bool judge_new(struct pairing *pairing, struct matching *m, struct error *err)
{
    const struct model *model = &m->input->model;
    memset(pairing->is_new, true, m->path_count);
    for (size_t i = model->files.count; i-- > 0;) {
        if (pairing->source_of[i] != NO_INDEX)
            pairing->is_new[pairing->source_of[i]] = false;
        else if (!map_put(&m->waiting, name_key(model->files.at[i].source_path), i, err))
            return false;
    }
    for (size_t i = 0; i < m->path_count; i++) {
        if (!pairing->is_new[i])
            continue;
        if (m->waiting.count && !map_put(&m->spare, name_key(m->paths[i]), i, err))
            return false;
        tell_without_row(m, m->paths[i]);
        pairing->is_new[i] = m->target->new_files == NEW_ADD;
        if (pairing->is_new[i] && !VEC_PUSH(&pairing->new_paths, m->paths[i], err))
            return false;
    }
    return true;
}

static bool list_matched(struct pairing *pairing, const struct matching *m, struct error *err)
{
    const struct model *model = &m->input->model;
    for (size_t i = 0; pairing->new_paths.count && i < model->files.count; i++) {
        if (pairing->source_of[i] == NO_INDEX)
            continue;
        struct matched_file file = {m->paths[pairing->source_of[i]], model->files.at[i].key};
        if (!VEC_PUSH(&pairing->matched, file, err))
            return false;
    }
    return true;
}

/* Rows that were generated from SOURCE stand for one path each, so a moved file is another file. */
static void unpair_moved_files(struct pairing *pairing, const struct matching *m)
{
    const struct model *model = &m->input->model;
    for (size_t i = 0; i < model->files.count; i++) {
        char key[DERIVE_KEY_SIZE];
        if (pairing->source_of[i] == NO_INDEX || !derive_is_generated(model->files.at[i].key, ""))
            continue;
        derive_file_key(m->paths[pairing->source_of[i]], key);
        if (!text_same_caseless(key, model->files.at[i].key))
            pairing->source_of[i] = NO_INDEX;
    }
}

/* Whether SOURCE starts at the root directory. It is taken to, if no row has found a file. */
static bool is_source_tree(const struct pairing *pairing, const struct matching *m)
{
    const struct model *model = &m->input->model;
    size_t matched = 0;
    for (size_t i = 0; i < model->files.count; i++) {
        const char *path = model->files.at[i].source_path;
        if (pairing->source_of[i] == NO_INDEX)
            continue;
        if (strchr(path, '/') && text_same_caseless(path, m->paths[pairing->source_of[i]]))
            return true;
        matched++;
    }
    return model->files.count && !matched && m->target->destination != TO_PREVIOUS_OUTPUT;
}

static bool pair(struct pairing *pairing, struct matching *m, const struct layout *layout,
                 struct error *err)
{
    size_t errors = m->observer->errors;
    if (!match_rows(&m->input->model, m->paths, m->path_count, layout, pairing->source_of,
                    m->observer, err))
        return false;
    /* An ambiguous row would be reported again as missing, and its candidates as new. */
    if (m->observer->errors > errors)
        return observer_no_errors(m->observer, err);
    if (m->target->destination == TO_PREVIOUS_OUTPUT)
        unpair_moved_files(pairing, m);
    if (!judge_new(pairing, m, err))
        return false;
    judge_missing(pairing, m);
    pairing->is_source_tree = is_source_tree(pairing, m);
    return list_matched(pairing, m, err);
}

bool pairing_make(struct pairing *pairing, const struct target *target, const struct layout *layout,
                  const struct package *input, const struct source *source, const char *source_name,
                  struct observer *observer, struct error *err)
{
    size_t files = source->files.count, rows = input->model.files.count;
    struct matching m = {target, input, source_name, observer, .path_count = files};
    *pairing = (struct pairing){0};
    bool ok = (m.paths = mem_new(files, sizeof *m.paths, err)) &&
              (pairing->is_new = mem_new(files, sizeof *pairing->is_new, err)) &&
              (pairing->source_of = mem_new(rows, sizeof *pairing->source_of, err)) &&
              (pairing->is_gone = mem_new(rows, sizeof *pairing->is_gone, err));
    for (size_t i = 0; ok && i < files; i++)
        m.paths[i] = source->files.at[i].path;
    ok = ok && pair(pairing, &m, layout, err) &&
         source_check_names(source, pairing->is_new, observer, err) &&
         observer_no_errors(observer, err);
    map_free(&m.spare);
    map_free(&m.waiting);
    free(m.paths);
    return ok;
}

void pairing_free(struct pairing *pairing)
{
    free(pairing->source_of);
    free(pairing->is_gone);
    free(pairing->is_new);
    free(pairing->new_paths.at);
    free(pairing->matched.at);
}
