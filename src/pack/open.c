/* Settles where a run reads and writes, opens it all, and keeps the two apart. */
#include "pack/job.h"

#include "base/os_write.h"
#include "base/text.h"
#include "pack/output.h"
#include "tables/derive.h"
#include "tables/schema.h"

#include <string.h>

static bool read_latest_date(struct job *job, struct error *err)
{
    const char *text = getenv("SOURCE_DATE_EPOCH");
    job->latest_date = INT64_MAX;
    return !text || !*text || text_to_int(text, &job->latest_date) ||
           FAIL(err, "SOURCE_DATE_EPOCH: \"%s\" is not a number; give seconds since 1970", text);
}

static bool check_request(const struct job *job, struct error *err)
{
    const struct pack_request *request = job->request;
    char guid[DERIVE_GUID_SIZE];
    if (!job->input && request->in_place)
        return FAIL_USAGE(err, "--in-place has nothing to write back; give --tables or --msi");
    if (request->in_place && job->layout->msi && job->layout->disk_directory.text)
        return FAIL(err,
                    "%s: DiskDirectory would move the package; write to an output directory "
                    "instead of --in-place",
                    job->layout->disk_directory.place);
    if (!request->patch_id)
        return true;
    if (!job->input)
        return FAIL_USAGE(err, "a patch needs the released package; give --tables or --msi");
    if (request->in_place && job->layout->msi)
        return FAIL_USAGE(err, "a patch is written as tables, not into the .msi; drop --in-place");
    return derive_normal_guid(request->patch_id, guid) ||
           FAIL_USAGE(err,
                      "--patch-id: \"%s\" is not a GUID; write it like "
                      "{01234567-89AB-CDEF-0123-456789ABCDEF}",
                      request->patch_id);
}

static bool check_input_kind(const struct job *job, struct error *err)
{
    struct os_stat stat;
    if (!job->input)
        return true;
    if (!os_stat(job->input, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT)
        return FAIL(err, "%s: there is no such %s; %s", job->input,
                    job->layout->msi ? "package" : "directory of tables",
                    error_path_remedy(job->input));
    if (job->layout->msi)
        return stat.kind != OS_DIRECTORY ||
               FAIL(err, "%s: it is a directory; give .idt files with --tables", job->input);
    return stat.kind == OS_DIRECTORY ||
           FAIL(err, "%s: it is not a directory; give a package with --msi", job->input);
}

static bool choose_output(struct job *job, struct error *err)
{
    job->output = job->in_place ? job->input : job->layout->output;
    if (!job->in_place || !job->layout->msi)
        return true;
    /* The package itself is replaced, and not a link to it. */
    struct os_stat stat;
    struct os_path target;
    if (!os_stat_link(job->input, &stat, err) ||
        (stat.kind == OS_LINK && !(os_path_resolve(job->input, &target, err) &&
                                   (job->input = arena_text(job->arena, target.text, err)))))
        return false;
    size_t length = (size_t)(text_base_name(job->input) - job->input);
    job->output = length ? arena_bytes(job->arena, job->input, length - (length > 1), err) : ".";
    return job->output != NULL;
}

/* Without an input, an update is appended to the previous output, which follows the source. */
static bool adopt_previous_output(struct job *job, struct error *err)
{
    struct os_stat stat;
    const char *path = arena_path(job->arena, job->output, "File.idt", err);
    if (!path || !os_stat(path, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT && job->cache.state.outputs.count)
        return FAIL(
            err,
            "%s: it holds no tables to append to; name its package with --msi, and add --in-place",
            job->output);
    job->is_append = job->in_place = job->follows_source = stat.kind != OS_ABSENT;
    job->input = job->is_append ? job->output : NULL;
    job->new_files = job->layout->has_new_files ? job->new_files : NEW_ADD;
    job->missing_files = job->layout->has_missing_files ? job->missing_files : MISSING_REMOVE;
    return true;
}

static bool open_input(struct job *job, struct error *err)
{
    if (job->is_append && !job->input && !adopt_previous_output(job, err))
        return false;
    if (!job->input)
        job->new_files = NEW_ADD;
    if (!(job->input ? package_open(&job->package, job->input, err)
                     : package_open_empty(&job->package, err)))
        return false;
    job->tables = db_tables(job->package.db);
    job->writes_msi = db_is_msi(job->package.db) && !job->request->patch_id;
    if (job->writes_msi &&
        !(job->package_path = output_path(job, 1, text_base_name(job->input), NULL, err)))
        return false;
    int word_count = db_word_count(job->package.db);
    job->is_image = word_count != DB_UNKNOWN && (word_count & WORD_COUNT_ADMINISTRATIVE) &&
                    !job->request->patch_id;
    if (job->is_image && (job->is_append || job->layout->sections.count))
        return FAIL(err,
                    "%s: it is an administrative image, which cannot have cabinets; use no [Media] "
                    "section or --update append, or start from the original package",
                    job->input);
    const struct table *patches = tableset_find(job->tables, "PatchPackage");
    char guid[DERIVE_GUID_SIZE];
    if (job->request->patch_id && derive_normal_guid(job->request->patch_id, guid) &&
        schema_has_value(patches, "PatchId", guid))
        return FAIL(err, "%s: it has the patch %s already; give each patch its own --patch-id",
                    job->input, guid);
    if (patches && patches->row_count && job->layout->sections.count && !job->is_append)
        return FAIL(err,
                    "%s: its PatchPackage rows need the Media rows as they are; start from the "
                    "package before its patches, or use no [Media] section",
                    job->input);
    if (job->package.is_module && (job->is_append || job->layout->sections.count))
        return FAIL(err,
                    "%s: a merge module has just one cabinet; use no [Media] section, "
                    "--update append or patch",
                    job->input);
    return true;
}

bool job_open(struct job *job, struct error *err)
{
    const struct layout *layout = job->layout;
    job->started_ns = os_now_ns();
    job->input = layout->msi ? layout->msi : layout->tables;
    job->in_place = job->request->in_place;
    job->is_append = job->request->patch_id || layout->update == UPDATE_APPEND;
    job->new_files = layout->new_files;
    job->missing_files = layout->missing_files;

    /* The output comes first: completing a killed commit may change an in-place input, or on
     * a file system without hard links, bring it back. */
    return check_request(job, err) && read_latest_date(job, err) &&
           ((job->in_place && layout->msi) || check_input_kind(job, err)) &&
           choose_output(job, err) &&
           (job->publish = publish_open(job->output, job->request->dry_run, job->observer, err)) &&
           check_input_kind(job, err) && cache_open(&job->cache, job->output, err) &&
           open_input(job, err) &&
           (job->spool = spool_new(publish_scratch_directory(job->publish), err)) &&
           (job->pool = pool_new(job->request->jobs, job->observer, err));
}

typedef VEC(struct os_stat) stat_list;

static bool skip(stat_list *skipped, const char *path, struct error *err)
{
    struct os_stat stat;
    return !path ||
           (os_stat(path, &stat, err) && (stat.kind == OS_ABSENT || VEC_PUSH(skipped, stat, err)));
}

/* Lists a file that was read, and keeps the output from replacing it unless that is the point. */
static bool note_input(struct job *job, const char *path, bool is_replaceable, struct error *err)
{
    struct os_stat stat;
    if (is_replaceable)
        return true;
    path = arena_text(job->arena, path, err);
    return path && VEC_PUSH(&job->outcome->inputs, path, err) && os_stat(path, &stat, err) &&
           publish_protect(job->publish, &stat, err);
}

static bool note_beside_input(struct job *job, const char *name, stat_list *skipped,
                              struct error *err)
{
    if (!name)
        return true;
    const char *path = arena_path(job->arena, job->package.directory, name, err);
    return path && note_input(job, path, job->in_place, err) &&
           (!skipped || skip(skipped, path, err));
}

static bool note_package(struct job *job, stat_list *skipped, struct error *err)
{
    const struct package *package = &job->package;
    const os_names *files = db_inputs(package->db);
    bool ok = true;
    for (size_t i = 0; ok && i < files->count; i++)
        ok = note_input(job, files->at[i], job->in_place, err) && skip(skipped, files->at[i], err);
    for (size_t i = 0; ok && i < package->model.media.count; i++)
        ok = note_beside_input(job, package->media[i].path, skipped, err);
    /* Loose files are not skipped: they may be their own source. */
    for (size_t i = 0; ok && i < package->model.files.count; i++)
        ok = note_beside_input(job, package->files[i].loose_path, NULL, err);
    return ok;
}

static bool keep_apart(struct job *job, stat_list *skipped, struct error *err)
{
    struct os_stat output, source, input = {0};
    if (job->in_place)
        return true;
    if (!os_stat(job->output, &output, err) || !os_stat(job->request->source, &source, err) ||
        (job->input && !(job->writes_msi && job->layout->disk_directory.text) &&
         !os_stat(job->package.directory, &input, err)))
        return false;
    if (os_same_file(&output, &source))
        return FAIL(err, "%s: the output directory is SOURCE itself; choose another with -o",
                    job->output);
    if (os_same_file(&output, &input))
        return FAIL(err,
                    "%s: the output would replace this input; choose another directory with -o%s",
                    job->input,
                    job->request->patch_id && job->layout->msi ? "" : ", or ask for --in-place");
    return skip(skipped, job->output, err);
}

static bool note_source(struct job *job, struct error *err)
{
    const struct source *source = &job->source;
    os_names *inputs = &job->outcome->inputs;
    if (source->is_archive)
        return strcmp(job->request->source, "-") == 0 ||
               note_input(job, job->request->source, false, err);
    bool ok = true;
    for (size_t i = 0; ok && i < source->files.count; i++)
        ok = publish_protect(job->publish, &source->files.at[i].stat, err);
    if (!job->request->depfile_path)
        return ok;
    for (size_t i = 0; ok && i < source->directories.count + source->files.count; i++) {
        const char *path = i < source->directories.count
                               ? source->directories.at[i]
                               : source->files.at[i - source->directories.count].location;
        ok = (path = arena_text(job->arena, path, err)) && VEC_PUSH(inputs, path, err);
    }
    return ok;
}

bool job_scan(struct job *job, struct error *err)
{
    stat_list skipped = {0};
    bool ok = keep_apart(job, &skipped, err) && note_package(job, &skipped, err) &&
              skip(&skipped, job->request->report_path, err) &&
              skip(&skipped, job->request->depfile_path, err) &&
              (!job->layout->path || note_input(job, job->layout->path, false, err));
    /* An update of the previous output must not pack it either. */
    if (ok && job->follows_source)
        ok = skip(&skipped, job->output, err);
    const struct source_options options = {
        .exclude = &job->layout->exclude,
        .skip = skipped.at,
        .skip_count = skipped.count,
        .skip_prefix = PUBLISH_HIDDEN_PREFIX,
        .spool = job->spool,
    };
    ok = ok && source_scan(&job->source, job->request->source, &options, job->observer, err) &&
         note_source(job, err);
    free(skipped.at);
    return ok;
}

void job_free(struct job *job)
{
    pool_free(job->pool);
    for (size_t i = 0; i < job->media.count; i++)
        free(job->media.at[i].slices.at);
    free(job->media.at);
    free(job->deliveries);
    free(job->disks.list.at);
    free(job->runs.at);
    free(job->items.at);
    free(job->members.at);
    free(job->member_items.at);
    free(job->folders.at);
    free(job->is_gone);
    free(job->inherited);
    map_free(&job->output_names);
    state_free(&job->state);
    model_free(&job->model);
    cache_free(&job->cache);
    source_free(&job->source);
    package_free(&job->package);
    spool_free(job->spool);
    publish_free(job->publish);
}
