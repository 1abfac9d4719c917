#include "makecab/script.h"

#include "base/findings.h"
#include "makecab/places.h"

#include <string.h>

enum { LARGEST_SCRIPT = 256 * 1024 * 1024 };

static bool read_file(struct ddf *ddf, const char *written, struct lookup *lookup,
                      struct delivery *delivery, struct error *err)
{
    if (places_is_nothing(written))
        return true;
    struct source_file file;
    struct buf text = {0};
    bool ok = lookup_find(lookup, written, &file, err) &&
              os_read_file(file.stat.kind == OS_ABSENT ? file.path : file.location, LARGEST_SCRIPT,
                           &text, err) &&
              delivery_protect(delivery, &file.stat, err) &&
              ddf_parse(ddf, written, text.data, text.size, err);
    buf_free(&text);
    return ok;
}

bool script_read(struct ddf *ddf, const struct makecab_arguments *arguments, struct lookup *lookup,
                 struct delivery *delivery, struct error *err)
{
    bool ok = ddf_begin(ddf, err);
    for (size_t i = 0; ok && i < arguments->definitions.count; i++)
        ok = ddf_define(ddf, arguments->definitions.at[i], err);
    if (arguments->source)
        return ok && ddf_end_with_one_file(ddf, arguments->source, err);
    if (arguments->directory)
        finding_tell(delivery->observer, FIND_DIRECTIVE_IDLE, "/L",
                     "it has no effect with /F; set DiskDirectoryTemplate instead");
    for (size_t i = 0; ok && i < arguments->scripts.count; i++)
        ok = read_file(ddf, arguments->scripts.at[i], lookup, delivery, err);
    if (ok && !ddf->files.count && !ddf->errors && !places_is_nothing(arguments->scripts.at[0]))
        finding_tell(delivery->observer, FIND_DIRECTIVE_IDLE, arguments->scripts.at[0],
                     "it lists no file, so no cabinet is made; add a line for each file");
    return ok && ddf_end(ddf, err);
}

bool script_tell_problems(const struct ddf *ddf, struct observer *observer, struct error *err)
{
    for (size_t i = 0; i < ddf->problems.count; i++) {
        const struct ddf_problem *problem = &ddf->problems.at[i];
        finding_tell(observer, problem->is_error ? FIND_DIRECTIVE_WRONG : FIND_DIRECTIVE_IDLE,
                     problem->place, "%s", problem->text);
    }
    if (ddf_has_enough_errors(ddf))
        return FAIL(err, "stopped at MaxErrors, %zu, and wrote nothing; /D MaxErrors=0 shows all",
                    ddf->errors);
    return observer_no_errors(observer, err);
}

/* Many scripts never heard of the default limits, and their authors ship the first disk alone. */
static void tell_spanning(const struct ddf *ddf, const struct build_result *result,
                          struct observer *observer)
{
    for (size_t i = 1; i < result->disk_count; i++) {
        const struct set_disk *disk = &result->disks[i];
        const struct ddf_file *first_on_full = &ddf->files.at[result->disks[i - 1].spot.member];
        const char *name = disk->cause == SET_OUT_OF_ROOM ? "MaxDiskSize" : "MaxDiskFileCount";
        const struct assignment *limit =
            variables_find_at(&ddf->variables, first_on_full->settings->moment, name);
        if (disk->cause == SET_ASKED_FOR || limit->place)
            continue;
        finding_tell(observer, FIND_SPANS_BY_DEFAULT, ddf->files.at[disk->spot.member].place,
                     "the output spans %zu disks, because %s is %s by default; set it to 0 before "
                     "the first file for one disk",
                     result->disk_count, name, limit->value);
        return;
    }
}

/* The file with which, or within which, the last cabinet or disk was begun. */
static const struct ddf_file *last_beginning(const struct ddf *ddf,
                                             const struct build_result *result)
{
    size_t member = 0;
    while (result->cabinet_count &&
           result->placements[member].last_cabinet != result->cabinet_count - 1)
        member++;
    return &ddf->files.at[GREATER(member, result->disks[result->disk_count - 1].spot.member)];
}

static void tell_late_variables(const struct ddf *ddf, const struct build_result *result,
                                struct observer *observer)
{
    const struct ddf_file *file = last_beginning(ddf, result);
    for (size_t i = file->settings->moment; i < ddf->variables.history.count; i++) {
        const struct assignment *late = &ddf->variables.history.at[i];
        if (!late->value || !standard_is_fixed_at_start(late->name))
            continue;
        const char *used = variables_at(&ddf->variables, file->settings->moment, late->name, 0);
        if (!used || strcmp(used, late->value) != 0)
            finding_tell(observer, FIND_DIRECTIVE_IDLE, late->place,
                         "%s comes too late, as no disk or cabinet is begun after %s; set it "
                         "before that line",
                         late->name, file->place);
    }
}

void script_tell_surprises(const struct ddf *ddf, const struct build_result *result,
                           struct observer *observer)
{
    tell_spanning(ddf, result, observer);
    tell_late_variables(ddf, result, observer);
}
