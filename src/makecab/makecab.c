/* makecab's two forms: read the directives, find the files, build the set, stage it, commit. */
#include "makecab/makecab.h"

#include "base/findings.h"
#include "base/text.h"
#include "makecab/arguments.h"
#include "makecab/listing.h"
#include "makecab/members.h"
#include "makecab/places.h"
#include "makecab/workshop.h"

#include <inttypes.h>

enum { LARGEST_SCRIPT = 256 * 1024 * 1024, NANOSECONDS = 1000 * 1000 * 1000 };

#define LAST_SECOND INT64_C(253402300799) /* of the year 9999 */

/* A latest date is the time of the run too, so that its lists can be reproduced. */
struct clock {
    int64_t start_ns, latest_date;
};

static bool read_script(struct ddf *ddf, const char *written, struct lookup *lookup,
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

static bool read_directives(struct ddf *ddf, const struct makecab_arguments *arguments,
                            struct lookup *lookup, struct delivery *delivery, struct error *err)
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
        ok = read_script(ddf, arguments->scripts.at[i], lookup, delivery, err);
    if (ok && !ddf->files.count && !ddf->errors && !places_is_nothing(arguments->scripts.at[0]))
        finding_tell(delivery->observer, FIND_DIRECTIVE_IDLE, arguments->scripts.at[0],
                     "it lists no file, so no cabinet is made; add a line for each file");
    return ok && ddf_end(ddf, err);
}

static bool tell_problems(const struct ddf *ddf, struct observer *observer, struct error *err)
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

static bool build(struct workshop *shop, const struct members *members, struct places *places,
                  uint16_t set_id, struct output_place first, unsigned jobs, struct error *err)
{
    const struct ddf *ddf = places->ddf;
    const struct set_rules rules = {
        .parts = members->parts.at,
        .part_count = members->parts.count,
        .id = set_id,
        .header_reserve = (uint16_t)ddf->settings.cabinet_reserve,
        .folder_reserve = (uint8_t)ddf->settings.folder_reserve,
        .cabinet_name = places_cabinet_name,
        .disk_label = places_disk_label,
        .context = places,
    };
    const struct build_section section = {
        .inputs = members->inputs, .count = ddf->files.count, .set = &rules};
    for (size_t i = 0; i < section.count; i++)
        if (!delivery_protect(&shop->delivery, &section.inputs[i].source->stat, err))
            return false;
    return workshop_build(shop, section, first, jobs, err);
}

static void report_output(struct buf *report, const char *path, uint64_t size)
{
    text_add_printable(report, path);
    buf_printf(report, ": %" PRIu64 " bytes\n", size);
}

static bool stage_cabinet(struct workshop *shop, size_t index, struct output_place *place,
                          struct buf *report, struct error *err)
{
    const struct build_cabinet *cabinet = &shop->result.cabinets[index];
    if (!workshop_stage(shop, index, place,
                        "put * in CabinetNameTemplate, or set MaxDiskSize=0 for one cabinet", err))
        return false;
    report_output(report, place->path, (uint64_t)cabinet->header_size + cabinet->data_size);
    return true;
}

static bool make_one_file(struct workshop *shop, const struct members *members,
                          struct places *places, const struct makecab_arguments *arguments,
                          unsigned jobs, struct buf *report, struct error *err)
{
    struct output_place place;
    if (!places_of_one_file(places, arguments->directory, arguments->destination,
                            members->inputs->name, &place, err) ||
        !build(shop, members, places, 0, place, jobs, err))
        return false;
    return shop->result.cabinet_count == 1
               ? stage_cabinet(shop, 0, &place, report, err)
               : FAIL(err, "%s: its cabinet would take 2 GiB; span it with cabgen cab --max-size",
                      arguments->source);
}

static bool stage_copy(struct delivery *delivery, const struct build_input *input,
                       struct output_place *place, struct buf *report, struct error *err)
{
    struct source_reader reader = {0};
    bool ok = delivery_claim(delivery, place, place_printf("the copy of %s", input->path).text,
                             "give one of them another name", err) &&
              source_open(&reader, input->source, err) &&
              publish_put(place->publish, place->name, &reader.blob, NULL, err) &&
              source_finish(&reader, err);
    source_abandon(&reader);
    report_output(report, place->path, input->source->stat.size);
    return ok;
}

/* Many scripts never heard of the default limits, and their authors ship the first disk alone. */
static void tell_spanning(const struct ddf *ddf, const struct build_result *result,
                          struct observer *observer)
{
    for (size_t i = 1; i < result->disk_count; i++) {
        const struct set_disk *disk = &result->disks[i];
        bool is_size = disk->cause == SET_OUT_OF_ROOM;
        const char *name = is_size ? "MaxDiskSize" : "MaxDiskFileCount";
        const struct assignment *limit = variables_find(&ddf->variables, name);
        if (disk->cause == SET_ASKED_FOR || limit->place)
            continue;
        finding_tell(observer, FIND_SPANS_BY_DEFAULT, ddf->files.at[disk->spot.member].place,
                     "the output spans %zu disks, because %s is %s by default; set it to 0 for one "
                     "disk",
                     result->disk_count, name, limit->value);
        return;
    }
}

static bool make_disks(struct workshop *shop, const struct members *members, struct places *places,
                       unsigned jobs, struct buf *report, struct error *err)
{
    const struct build_result *result = &shop->result;
    const struct set_spot start = {0};
    struct output_place place;
    const char *name = members->parts.at->is_loose ? members->inputs->name
                                                   : places_cabinet_name(places, 1, start, err);
    bool ok = name && places_on_disk(places, 1, start, name, &place, err) &&
              build(shop, members, places, members->set_id, place, jobs, err);
    if (ok)
        tell_spanning(places->ddf, result, places->observer);
    for (size_t i = 0; ok && i < result->cabinet_count; i++) {
        unsigned disk = result->cabinets[i].disk;
        ok = places_on_disk(places, disk, result->disks[disk - 1].spot, result->cabinets[i].name,
                            &place, err) &&
             stage_cabinet(shop, i, &place, report, err);
    }
    for (size_t i = 0; ok && i < places->ddf->files.count; i++) {
        unsigned disk = result->placements[i].disk;
        ok = result->placements[i].cabinet != NO_INDEX ||
             (places_on_disk(places, disk, result->disks[disk - 1].spot, members->inputs[i].name,
                             &place, err) &&
              stage_copy(&shop->delivery, &members->inputs[i], &place, report, err));
    }
    return ok;
}

static bool stage_text(struct delivery *delivery, struct places *places, const char *variable,
                       const struct buf *text, struct error *err)
{
    struct output_place place;
    if (!places_of_variable(places, variable, &place, err))
        return false;
    if (!place.path)
        return true;
    const struct blob *blob =
        blob_of_memory(delivery->arena, place.path, buf_text(text), text->size, err);
    return blob &&
           delivery_claim(delivery, &place, place_printf("the file of %s", variable).text,
                          "give it another name, or nul", err) &&
           publish_put(place.publish, place.name, blob, NULL, err);
}

static bool make_lists(struct workshop *shop, const struct members *members, struct places *places,
                       const char *version, struct clock clock, struct buf *report,
                       struct error *err)
{
    const struct ddf *ddf = places->ddf;
    struct rpt_figures figures = listing_figures(members->inputs, ddf->files.count, &shop->result);
    bool is_fixed = clock.latest_date != BUILD_ANY_DATE;
    if (!is_fixed)
        figures.hundredths =
            (uint64_t)GREATER((os_now_ns() - clock.start_ns) / (NANOSECONDS / 100), 1);
    struct inf_contents contents = {
        .now = is_fixed ? LESSER(clock.latest_date, LAST_SECOND)
                        : os_local_seconds(clock.start_ns / NANOSECONDS),
        .version = version,
    };
    struct buf inf = {0}, rpt = {0};
    bool ok = listing_fill(&contents, ddf, members->inputs, &shop->result, places->observer, err) &&
              inf_write(ddf, &contents, &inf, err) &&
              rpt_write(&figures, contents.now, &rpt, err) &&
              stage_text(&shop->delivery, places, "InfFileName", &inf, err) &&
              stage_text(&shop->delivery, places, "RptFileName", &rpt, err);
    rpt_add_figures(&figures, "\n", report);
    listing_free(&contents);
    buf_free(&inf);
    buf_free(&rpt);
    return ok;
}

static void report_files(const struct members *members, size_t count, struct buf *report)
{
    for (size_t i = 0; i < count; i++) {
        text_add_printable(report, members->inputs[i].path);
        buf_add_text(report, " -> ");
        text_add_printable(report, members->inputs[i].name);
        buf_add_text(report, "\n");
    }
}

static bool make(const struct makecab_request *request, const struct makecab_arguments *arguments,
                 struct buf *report, struct observer *observer, struct error *err)
{
    struct clock clock = {.start_ns = os_now_ns()};
    struct arena arena = {0};
    struct ddf ddf;
    struct members members = {0};
    struct lookup lookup = {.arena = &arena};
    struct places places = {.ddf = &ddf, .lookup = &lookup, .observer = observer};
    struct workshop shop = {.delivery = {.observer = observer, .arena = &arena}};

    /* After a wrong directive, the files might be looked for in the wrong place. */
    bool ok =
        read_directives(&ddf, arguments, &lookup, &shop.delivery, err) &&
        build_latest_date(&clock.latest_date, err) &&
        (ddf.errors || members_find(&members, &ddf, &lookup, clock.latest_date, observer, err)) &&
        tell_problems(&ddf, observer, err);
    if (ok && arguments->verbosity)
        report_files(&members, ddf.files.count, report);
    if (arguments->source)
        ok = ok && make_one_file(&shop, &members, &places, arguments, request->jobs, report, err);
    else
        ok = ok &&
             (!ddf.files.count ||
              make_disks(&shop, &members, &places, request->jobs, report, err)) &&
             make_lists(&shop, &members, &places, request->version, clock, report, err);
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
