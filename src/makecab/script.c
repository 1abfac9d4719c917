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
