/* Whether the package is up to date with a source tree, matched to the rows as pack would. */
#include "inspect/checks.h"

#include "match/match.h"
#include "publish/publish.h"
#include "source/source.h"

#include <string.h>

enum { PIECE_SIZE = 256 * 1024 };

struct comparison {
    const struct subject *subject;
    const struct evidence *evidence;
    const struct layout *layout;
    struct spool *spool;
    struct source source;
    size_t *path_of; /* for each row */
    bool *is_taken;  /* these three for each source file */
    bool *is_worth_reading;
    struct hash *hashes;
    struct arena arena;
};

/* The package and the layout may lie inside the tree, and are no part of it. */
static bool scan(struct comparison *job, struct error *err)
{
    const struct subject *subject = job->subject;
    const char *const own[] = {subject->package.root, subject->package.path, job->layout->path};
    struct os_stat top, skip[COUNT_OF(own)];
    struct source_options options = {
        .map = &job->layout->map,
        .exclude = &job->layout->exclude,
        .skip = skip,
        .skip_prefix = PUBLISH_HIDDEN_PREFIX,
    };
    if (!os_stat(subject->request->source, &top, err))
        return false;
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        if (own[i] && !os_stat(own[i], &skip[options.skip_count], err))
            return false;
        options.skip_count += own[i] && !os_same_file(&skip[options.skip_count], &top);
    }
    if (top.kind != OS_DIRECTORY) {
        options.spool = job->spool = spool_new(NULL, err);
        if (!job->spool)
            return false;
    }
    return source_scan(&job->source, subject->request->source, &options, subject->observer, err);
}

static bool match(struct comparison *job, struct error *err)
{
    const struct subject *subject = job->subject;
    size_t count = job->source.files.count, rows = subject->model->files.count;
    const char **paths = arena_new(&job->arena, count, sizeof *paths, err);
    job->path_of = arena_new(&job->arena, rows, sizeof *job->path_of, err);
    job->is_taken = arena_new(&job->arena, count, sizeof *job->is_taken, err);
    job->is_worth_reading = arena_new(&job->arena, count, sizeof *job->is_worth_reading, err);
    job->hashes = arena_new(&job->arena, count, sizeof *job->hashes, err);
    if (!paths || !job->path_of || !job->is_taken || !job->is_worth_reading || !job->hashes)
        return false;
    for (size_t i = 0; i < count; i++)
        paths[i] = job->source.files.at[i].path;
    if (!match_rows(subject->model, paths, count, job->layout, job->path_of, subject->observer,
                    err))
        return false;
    for (size_t i = 0; i < rows; i++) {
        size_t path = job->path_of[i];
        if (path == NO_INDEX)
            continue;
        job->is_taken[path] = true;
        job->is_worth_reading[path] |=
            job->evidence[i].is_read &&
            subject->package.files[i].size == job->source.files.at[path].stat.size;
    }
    return true;
}

static bool hash_file(void *context, size_t index, unsigned thread, struct error *err)
{
    const struct comparison *job = context;
    const struct source_file *file = &job->source.files.at[index];
    if (!job->is_worth_reading[index])
        return true;
    struct source_reader reader = {0};
    uint8_t *piece = mem_raw((size_t)LESSER(file->stat.size, PIECE_SIZE), err);
    struct hasher *hasher = piece ? hasher_new(err) : NULL;
    bool ok = hasher && source_open(&reader, file, err);
    for (uint64_t at = 0; ok && at < file->stat.size; at += PIECE_SIZE) {
        size_t size = (size_t)LESSER(file->stat.size - at, PIECE_SIZE);
        ok = blob_read(&reader.blob, at, piece, size, err) &&
             pool_go_on(job->subject->pool, thread, size, err);
        if (ok)
            hasher_add(hasher, piece, size);
    }
    ok = ok && source_finish(&reader, err);
    if (ok)
        job->hashes[index] = hasher_end(hasher);
    source_abandon(&reader);
    hasher_free(hasher);
    free(piece);
    return ok;
}

static bool hash_files(struct comparison *job, struct error *err)
{
    uint64_t total = 0;
    for (size_t i = 0; i < job->source.files.count; i++)
        total += job->is_worth_reading[i] ? job->source.files.at[i].stat.size : 0;
    return pool_each(job->subject->pool, job->source.files.count, hash_file, job, "Comparing",
                     total, err);
}

static struct finding row_for(const struct comparison *job, enum finding_kind kind,
                              const char *remedy_without_layout)
{
    struct finding row = finding_of(kind);
    if (!job->layout->path)
        row.remedy = remedy_without_layout;
    return row;
}

/* A layout that keeps missing files, or leaves new ones out, has said that they are expected. */
static void judge(const struct comparison *job)
{
    const struct subject *subject = job->subject;
    const char *source = subject->request->source;
    const struct finding missing = row_for(
        job, FIND_SOURCE_MISSING,
        "give the layout with --layout if its [Map], [Sources] or MissingFiles accounts for "
        "it; else restore it, or pack again with --missing remove");
    const struct finding added = row_for(job, FIND_SOURCE_NEW,
                                         "give the layout with --layout, which verify needs for "
                                         "Exclude and [Map]; or pack again with --new add");
    for (size_t i = 0; i < subject->model->files.count; i++) {
        size_t path = job->path_of[i];
        if (path == NO_INDEX && job->layout->missing_files != MISSING_KEEP)
            finding_tell_as(subject->observer, missing, place_of_file(subject, i).text,
                            "%s has no file for %s", source,
                            subject->model->files.at[i].source_path);
        if (path != NO_INDEX && job->evidence[i].is_read &&
            !hash_equal(job->hashes[path], job->evidence[i].facts.content))
            finding_tell(subject->observer, FIND_SOURCE_CHANGED, place_of_file(subject, i).text,
                         "the packed bytes are not those of %s", job->source.files.at[path].path);
    }
    if (job->layout->has_new_files && job->layout->new_files == NEW_WARN)
        return;
    for (size_t i = 0; i < job->source.files.count; i++)
        if (!job->is_taken[i])
            finding_tell_as(subject->observer, added,
                            place_printf("%s", job->source.files.at[i].path).text,
                            "it is in %s, and not in the package", source);
}

bool check_source(const struct subject *subject, const struct evidence *evidence, struct error *err)
{
    static const struct layout no_layout = {0};
    struct comparison job = {
        .subject = subject,
        .evidence = evidence,
        .layout = subject->request->layout ? subject->request->layout : &no_layout,
    };
    bool ok = scan(&job, err) && match(&job, err) && hash_files(&job, err);
    if (ok)
        judge(&job);
    source_free(&job.source);
    spool_free(job.spool);
    arena_free(&job.arena);
    return ok;
}
