/* The HTML report and the depfile, which go where the caller says, but never over what matters. */
#include "api/command.h"

#include "base/os_write.h"
#include "base/text.h"
#include "publish/publish.h"

#include <string.h>

struct side_file {
    const char *option;
    enum option_id id;
    bool (*render)(const struct outcome *outcome, struct buf *out, struct error *err);
    const char *mark; /* every such file holds it */
};

enum { SIDE_FILE_LIMIT = 256 * 1024 * 1024 };

static const struct side_file side_files[] = {
    {"--report", OPTION_REPORT, report_html, "content=\"cabgen"},
    {"--depfile", OPTION_DEPFILE, report_depfile, ": \\\n "},
};

static bool stat_parent(const char *path, struct os_stat *stat, struct error *err)
{
    struct os_path parent;
    if (!os_path_set(&parent, err, "%s", path))
        return false;
    os_path_to_parent(&parent);
    return os_stat(parent.text, stat, err);
}

/* Whether two paths name one place, whether or not a file is there yet. */
static bool same_place(const char *a, const char *b)
{
    struct os_stat parent_a, parent_b;
    struct error unreachable;
    return strcmp(a, b) == 0 ||
           (strcmp(text_base_name(a), text_base_name(b)) == 0 &&
            stat_parent(a, &parent_a, &unreachable) && stat_parent(b, &parent_b, &unreachable) &&
            os_same_file(&parent_a, &parent_b));
}

static bool leads_to(const char *path, const struct os_stat *file)
{
    struct os_stat stat;
    struct error unreachable;
    return path && file->kind != OS_ABSENT && os_stat(path, &stat, &unreachable) &&
           os_same_file(&stat, file);
}

static bool refuse(const struct side_file *side, const char *path, const char *what,
                   struct error *err)
{
    return FAIL(err, "%s: %s would replace %s; give it another name", path, side->option, what);
}

static bool is_named_like_media(const char *path)
{
    static const char *const endings[] = {".cab", ".idt", ".msi", ".msm", ".msp", ".mst"};
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (text_ends_with_caseless(path, endings[i]))
            return true;
    return text_starts_with(text_base_name(path), PUBLISH_HIDDEN_PREFIX);
}

/* A side file is written through a link, which may have any name. */
static bool leads_to_media(const char *path)
{
    struct os_path real;
    struct error unreachable;
    return os_path_resolve(path, &real, &unreachable) && is_named_like_media(real.text);
}

static bool lies_in(const char *path, const char *directory)
{
    struct os_path inner, outer;
    struct error unreachable;
    if (!os_path_resolve(path, &inner, &unreachable) ||
        !os_path_resolve(directory, &outer, &unreachable))
        return false;
    size_t size = strlen(outer.text);
    return text_starts_with(inner.text, outer.text) &&
           (size == os_path_root(outer.text) || inner.text[size] == '/');
}

static bool has_output(const struct command_state *state)
{
    return option_rows[OPTION_OUTPUT].commands & 1U << state->command;
}

/* A side file within the source is not packed, so it must not be one that was meant to be. */
static bool check_not_a_source(const struct command_state *state, const struct side_file *side,
                               const char *path, struct error *err)
{
    bool is_within = false;
    for (size_t i = 0; i < state->path_count; i++)
        is_within |= lies_in(path, state->operands[i]);
    if (!is_within || (has_output(state) && lies_in(path, state->layout.output)))
        return true;
    struct buf old = {0};
    bool ok = os_read_file(path, SIDE_FILE_LIMIT, &old, err) &&
              (strstr(buf_text(&old), side->mark) || refuse(side, path, "an input", err));
    buf_free(&old);
    return ok;
}

static bool check_one(const struct command_state *state, const struct side_file *side,
                      const char *path, struct error *err)
{
    struct os_stat file, parent;
    if (!os_stat(path, &file, err) || !stat_parent(path, &parent, err))
        return false;
    if (leads_to(state->layout.path, &file))
        return refuse(side, path, "the layout", err);
    bool is_input = leads_to(state->layout.msi, &file);
    for (size_t i = 0; i < state->path_count; i++)
        is_input |= leads_to(state->operands[i], &file);
    const setting_values *releases = &state->job->settings[OPTION_FROM];
    for (size_t i = 0; i < releases->count; i++)
        is_input |= leads_to(releases->at[i], &file);
    if (is_input)
        return refuse(side, path, "an input", err);
    if (is_named_like_media(path) || (file.kind == OS_FILE && leads_to_media(path)))
        return refuse(side, path, "what is named like a part of a package", err);
    if (file.kind != OS_ABSENT && file.kind != OS_FILE)
        return FAIL(err, "%s: it is not a regular file; give %s a file to write", path,
                    side->option);
    if (file.kind == OS_FILE)
        return check_not_a_source(state, side, path, err);
    struct os_stat output;
    bool will_make_directories = has_output(state) && os_stat(state->layout.output, &output, err) &&
                                 output.kind == OS_ABSENT;
    return parent.kind == OS_DIRECTORY || will_make_directories ||
           FAIL(err, "%s: its directory does not exist; make it, or give %s another path", path,
                side->option);
}

bool side_files_check(const struct command_state *state, struct error *err)
{
    const char *report = job_setting(state->job, OPTION_REPORT);
    const char *depfile = job_setting(state->job, OPTION_DEPFILE);
    if (report && depfile && same_place(report, depfile))
        return FAIL_USAGE(err, "--report and --depfile name the same file; rename one");
    for (size_t i = 0; i < COUNT_OF(side_files); i++) {
        const char *path = job_setting(state->job, side_files[i].id);
        if (path && !check_one(state, &side_files[i], path, err))
            return false;
    }
    return true;
}

static bool check_against_outcome(const struct side_file *side, const char *path,
                                  const struct outcome *outcome, struct error *err)
{
    struct os_stat file;
    if (!os_stat(path, &file, err))
        return false;
    for (size_t i = 0; i < outcome->inputs.count; i++)
        if (leads_to(outcome->inputs.at[i], &file))
            return refuse(side, path, "an input", err);
    for (size_t i = 0; i < outcome->outputs.count; i++)
        if (same_place(outcome->outputs.at[i], path))
            return refuse(side, path, "another output", err);
    return true;
}

bool side_file_write(const struct command_state *state, enum option_id option,
                     const struct buf *text, struct error *err)
{
    const char *path = job_setting(state->job, option);
    if (!path || job_is_on(state->job, OPTION_DRY_RUN))
        return true;
    struct arena arena = {0};
    const struct blob *blob = blob_of_memory(&arena, path, buf_text(text), text->size, err);
    bool ok = blob && publish_single(path, blob, err);
    arena_free(&arena);
    return ok;
}

bool side_files_write(const struct command_state *state, const struct outcome *outcome,
                      struct error *err)
{
    struct buf texts[COUNT_OF(side_files)] = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < COUNT_OF(side_files); i++) {
        const struct side_file *side = &side_files[i];
        const char *path = job_setting(state->job, side->id);
        ok = !path || (check_against_outcome(side, path, outcome, err) &&
                       side->render(outcome, &texts[i], err));
    }
    for (size_t i = 0; i < COUNT_OF(side_files); i++) {
        ok = ok && side_file_write(state, side_files[i].id, &texts[i], err);
        buf_free(&texts[i]);
    }
    return ok;
}
