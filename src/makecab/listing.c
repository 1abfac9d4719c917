#include "makecab/listing.h"

#include "cabfmt/cabfmt.h"

#include <zlib.h>

struct summing {
    const struct observer *observer;
    uint32_t sum;
};

static bool add_bytes(void *context, const void *data, size_t size, struct error *err)
{
    struct summing *summing = context;
    summing->sum = (uint32_t)crc32_z(summing->sum, data, size);
    return observer_go_on(summing->observer, err);
}

static bool read_checksum(const struct source_file *source, const struct observer *observer,
                          uint32_t *sum, struct error *err)
{
    struct source_reader reader = {0};
    struct summing summing = {.observer = observer};
    bool ok = source_open(&reader, source, err) &&
              blob_copy(&reader.blob, (struct sink){add_bytes, &summing}, err) &&
              source_finish(&reader, err);
    source_abandon(&reader);
    *sum = summing.sum;
    return ok;
}

static struct inf_line line_of(const struct build_result *result, unsigned disk, size_t cabinet)
{
    bool is_loose = cabinet == NO_INDEX;
    return (struct inf_line){
        .disk = disk,
        .label = result->disks[disk - 1].label,
        .cabinet = is_loose ? 0 : cabinet + 1,
        .cabinet_name = is_loose ? "" : result->cabinets[cabinet].name,
    };
}

static bool add(struct inf_contents *contents, enum inf_section section, struct inf_line line,
                const struct ddf_file *file, struct error *err)
{
    return VEC_PUSH(&contents->sections[section], ((struct inf_entry){line, file->settings}), err);
}

bool listing_fill(struct inf_contents *contents, const struct ddf *ddf,
                  const struct build_input *inputs, const struct build_result *result,
                  const struct observer *observer, struct error *err)
{
    bool ok = true;
    for (unsigned i = 0; ok && i < result->disk_count; i++)
        ok = add(contents, INF_DISKS, line_of(result, i + 1, NO_INDEX),
                 &ddf->files.at[result->disks[i].spot.member], err);
    for (size_t i = 0, cabinet = 0; ok && i < ddf->files.count; i++) {
        const struct ddf_file *file = &ddf->files.at[i];
        const struct build_placement *placement = &result->placements[i];
        for (; ok && placement->cabinet != NO_INDEX && cabinet <= placement->last_cabinet;
             cabinet++)
            ok = add(contents, INF_CABINETS,
                     line_of(result, result->cabinets[cabinet].disk, cabinet), file, err);
        if (!ok || !file->is_in_inf)
            continue;
        struct inf_line line = line_of(result, placement->disk, placement->cabinet);
        line.number = i + 1;
        line.name = inputs[i].name;
        line.size = inputs[i].source->stat.size;
        line.date = cab_date_from_unix(inputs[i].date);
        line.attributes = inputs[i].attributes;
        ok = (!file->settings->needs_checksum ||
              read_checksum(inputs[i].source, observer, &line.checksum, err)) &&
             add(contents, INF_FILES, line, file, err);
    }
    return ok;
}

void listing_free(struct inf_contents *contents)
{
    for (size_t i = 0; i < INF_SECTION_COUNT; i++)
        free(contents->sections[i].at);
}

struct rpt_figures listing_figures(const struct build_input *inputs, size_t count,
                                   const struct build_result *result)
{
    struct rpt_figures figures = {.files = count};
    for (size_t i = 0; i < count; i++) {
        figures.bytes_before += inputs[i].source->stat.size;
        if (result->placements[i].cabinet == NO_INDEX)
            figures.bytes_after += inputs[i].source->stat.size;
    }
    for (size_t i = 0; i < result->cabinet_count; i++)
        figures.bytes_after += result->cabinets[i].data_size -
                               (uint64_t)result->cabinets[i].block_count * CAB_BLOCK_HEADER_SIZE;
    return figures;
}
