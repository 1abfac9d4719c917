#include "makecab/outputs.h"

#include "base/findings.h"
#include "base/text.h"
#include "makecab/listing.h"

#include <inttypes.h>

enum { NANOSECONDS = 1000 * 1000 * 1000 };

#define LAST_SECOND INT64_C(253402300799) /* of the year 9999 */

static bool build(const struct outputs *outputs, uint16_t set_id, struct output_place first,
                  struct error *err)
{
    const struct ddf *ddf = outputs->places->ddf;
    const struct members *members = outputs->members;
    const struct set_rules rules = {
        .parts = members->parts.at,
        .part_count = members->parts.count,
        .id = set_id,
        .header_reserve = (uint16_t)ddf->settings.cabinet_reserve,
        .folder_reserve = (uint8_t)ddf->settings.folder_reserve,
        .cabinet_name = places_cabinet_name,
        .disk_label = places_disk_label,
        .context = outputs->places,
    };
    const struct build_section section = {
        .inputs = members->inputs, .count = ddf->files.count, .set = &rules};
    return workshop_build(outputs->shop, section, first, outputs->jobs, err);
}

static void report_output(struct buf *report, const char *path, uint64_t size)
{
    text_add_printable(report, path);
    buf_printf(report, ": %" PRIu64 " bytes\n", size);
}

static bool stage_cabinet(const struct outputs *outputs, size_t index, struct output_place *place,
                          struct error *err)
{
    const struct build_cabinet *cabinet = &outputs->shop->result.cabinets[index];
    if (!workshop_stage(outputs->shop, index, place,
                        "put * in CabinetNameTemplate, or set MaxDiskSize=0 for one cabinet", err))
        return false;
    report_output(outputs->report, place->path,
                  (uint64_t)cabinet->header_size + cabinet->data_size);
    return true;
}

bool outputs_make_one_file(const struct outputs *outputs, const struct makecab_arguments *arguments,
                           struct error *err)
{
    struct output_place place;
    if (!places_of_one_file(outputs->places, arguments->directory, arguments->destination,
                            outputs->members->inputs->name, &place, err) ||
        !build(outputs, 0, place, err))
        return false;
    return outputs->shop->result.cabinet_count == 1
               ? stage_cabinet(outputs, 0, &place, err)
               : FAIL(err, "%s: its cabinet would take 2 GiB; span it with cabgen cab --max-size",
                      arguments->source);
}

static bool stage_copy(const struct outputs *outputs, const struct build_input *input,
                       struct output_place *place, struct error *err)
{
    struct source_reader reader = {0};
    bool ok = delivery_claim(&outputs->shop->delivery, place,
                             place_printf("the copy of %s", input->path).text,
                             "give one of them another name", err) &&
              source_open(&reader, input->source, err) &&
              publish_put(place->publish, place->name, &reader.blob, NULL, err) &&
              source_finish(&reader, err);
    source_abandon(&reader);
    report_output(outputs->report, place->path, input->source->stat.size);
    return ok;
}

static bool find_place(const struct outputs *outputs, unsigned disk, const char *name,
                       struct output_place *place, struct error *err)
{
    struct set_spot spot = outputs->shop->result.disks[disk - 1].spot;
    return places_on_disk(outputs->places, disk, spot, name, place, err);
}

bool outputs_make_disks(const struct outputs *outputs, struct error *err)
{
    const struct build_result *result = &outputs->shop->result;
    const struct members *members = outputs->members;
    const struct set_spot start = {0};
    struct output_place place;
    const char *first = members->parts.at->is_loose
                            ? members->inputs->name
                            : places_cabinet_name(outputs->places, 1, start, err);
    bool ok = first && places_on_disk(outputs->places, 1, start, first, &place, err) &&
              build(outputs, members->set_id, place, err);
    for (size_t i = 0; ok && i < result->cabinet_count; i++)
        ok = find_place(outputs, result->cabinets[i].disk, result->cabinets[i].name, &place, err) &&
             stage_cabinet(outputs, i, &place, err);
    for (size_t i = 0; ok && i < outputs->places->ddf->files.count; i++)
        if (result->placements[i].cabinet == NO_INDEX)
            ok = find_place(outputs, result->placements[i].disk, members->inputs[i].name, &place,
                            err) &&
                 stage_copy(outputs, &members->inputs[i], &place, err);
    return ok;
}

static bool stage_text(const struct outputs *outputs, const char *variable, const struct buf *text,
                       struct error *err)
{
    struct delivery *delivery = &outputs->shop->delivery;
    struct output_place place;
    if (!places_of_variable(outputs->places, variable, &place, err))
        return false;
    if (!place.path)
        return true;
    report_output(outputs->report, place.path, text->size);
    const struct blob *blob =
        blob_of_memory(delivery->arena, place.path, buf_text(text), text->size, err);
    return blob &&
           delivery_claim(delivery, &place, place_printf("the file of %s", variable).text,
                          "give it another name, or nul", err) &&
           publish_put(place.publish, place.name, blob, NULL, err);
}

bool outputs_make_lists(const struct outputs *outputs, const char *version, struct run_clock clock,
                        struct error *err)
{
    const struct ddf *ddf = outputs->places->ddf;
    const struct build_input *inputs = outputs->members->inputs;
    const struct build_result *result = &outputs->shop->result;
    struct rpt_figures figures = listing_figures(inputs, ddf->files.count, result);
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
    bool ok = listing_fill(&contents, ddf, inputs, result, outputs->places->observer, err) &&
              inf_write(ddf, &contents, &inf, err) &&
              rpt_write(&figures, contents.now, &rpt, err) &&
              stage_text(outputs, "InfFileName", &inf, err) &&
              stage_text(outputs, "RptFileName", &rpt, err);
    rpt_add_figures(&figures, "\n", outputs->report);
    listing_free(&contents);
    buf_free(&inf);
    buf_free(&rpt);
    return ok;
}
