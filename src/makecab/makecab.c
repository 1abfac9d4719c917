/* makecab's two forms: read the directives, find the files, build the set, stage it, commit. */
#include "makecab/makecab.h"

#include "base/text.h"
#include "makecab/outputs.h"
#include "makecab/script.h"
#include "makecab/surprises.h"

static void report_files(const struct members *members, size_t count, struct buf *report)
{
    for (size_t i = 0; i < count; i++) {
        text_add_printable(report, members->inputs[i].path);
        buf_add_text(report, " -> ");
        text_add_printable(report, members->inputs[i].name);
        buf_add_text(report, "\n");
    }
}

static bool make_disks_and_lists(const struct outputs *outputs, const char *version,
                                 struct run_clock clock, struct error *err)
{
    const struct ddf *ddf = outputs->places->ddf;
    if (ddf->files.count &&
        (!outputs_make_disks(outputs, err) ||
         !surprises_tell(ddf, &outputs->shop->result, outputs->places->observer, err)))
        return false;
    return outputs_make_lists(outputs, version, clock, err);
}

static bool make(const struct makecab_request *request, const struct makecab_arguments *arguments,
                 struct buf *report, struct observer *observer, struct error *err)
{
    struct run_clock clock = {.start_ns = os_now_ns()};
    struct arena arena = {0};
    struct ddf ddf;
    struct members members = {0};
    struct lookup lookup = {.arena = &arena};
    struct output_places places = {.ddf = &ddf, .lookup = &lookup, .observer = observer};
    struct workshop shop = {.delivery = {.observer = observer, .arena = &arena}};
    const struct outputs outputs = {&shop, &places, &members, request->jobs, report};

    /* After a wrong directive, the files might be looked for in the wrong place. */
    bool ok =
        script_read(&ddf, arguments, &lookup, &shop.delivery, err) &&
        build_latest_date(&clock.latest_date, err) &&
        (ddf.errors || members_find(&members, &ddf, &lookup, clock.latest_date, observer, err)) &&
        script_tell_problems(&ddf, observer, err);
    if (ok && arguments->verbosity)
        report_files(&members, ddf.files.count, report);
    ok = ok && (arguments->source ? outputs_make_one_file(&outputs, arguments, err)
                                  : make_disks_and_lists(&outputs, request->version, clock, err));
    ok = ok && buf_ok(report, err) && request->report(request->context, buf_text(report), err) &&
         delivery_commit(&shop.delivery, err);

    workshop_free(&shop);
    free(members.parts.at);
    lookup_free(&lookup);
    ddf_free(&ddf);
    arena_free(&arena);
    return ok;
}

bool makecab_run(const struct makecab_request *request, struct observer *observer,
                 struct error *err)
{
    struct makecab_arguments arguments;
    struct buf report = {0};
    bool ok = makecab_arguments_parse(&arguments, request->arguments, err);
    if (ok && (arguments.source || arguments.scripts.count))
        ok = make(request, &arguments, &report, observer, err);
    else if (ok)
        ok = request->report(request->context, makecab_usage, err);
    buf_free(&report);
    makecab_arguments_free(&arguments);
    return ok;
}
