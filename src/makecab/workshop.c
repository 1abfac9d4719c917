#include "makecab/workshop.h"

#include "base/findings.h"
#include "cabfmt/cabfmt.h"

#include <inttypes.h>
#include <string.h>

struct early {
    struct delivery *delivery;
    struct output_place *place;
};

static bool stage_early(void *context, const char *name, unsigned disk, struct staged **staged,
                        struct error *err)
{
    (void)name;
    (void)disk;
    const struct early *early = context;
    return delivery_claim(early->delivery, early->place, "cabinet 1", "rename it", err) &&
           (*staged = publish_create(early->place->publish, early->place->name, err));
}

bool workshop_build(struct workshop *shop, struct build_section section, struct output_place first,
                    unsigned jobs, struct error *err)
{
    struct tools *tools = &shop->tools;
    struct early early = {&shop->delivery, &first};
    section.stage_early = stage_early;
    section.context = &early;
    section.skips_facts = true;
    uint64_t total = 0;
    for (size_t i = 0; i < section.count; i++) {
        const struct os_stat *stat = &section.inputs[i].source->stat;
        if (!delivery_protect(&shop->delivery, stat, err))
            return false;
        total += stat->size;
    }
    tools->observer = shop->delivery.observer;
    tools->arena = shop->delivery.arena;
    return delivery_open(&shop->delivery, &first, err) &&
           (tools->spool = spool_new(publish_scratch_directory(first.publish), err)) &&
           (tools->pool = pool_new(jobs, tools->observer, err)) &&
           (shop->builder = builder_new(tools, NULL, total, err)) &&
           builder_add(shop->builder, &section, &shop->result, err);
}

struct staged *workshop_stage(struct workshop *shop, size_t index, struct output_place *place,
                              const char *clash_remedy, struct error *err)
{
    const struct build_cabinet *cabinet = &shop->result.cabinets[index];
    if (cabinet->staged)
        return delivery_open(&shop->delivery, place, err) ? cabinet->staged : NULL;
    return delivery_claim(&shop->delivery, place, place_printf("cabinet %zu", index + 1).text,
                          clash_remedy, err)
               ? builder_stage(shop->builder, cabinet, place->publish, place->name, err)
               : NULL;
}

void workshop_free(struct workshop *shop)
{
    builder_free(shop->builder);
    pool_free(shop->tools.pool);
    spool_free(shop->tools.spool);
    delivery_free(&shop->delivery);
}

bool workshop_check_member(const char *name, uint64_t size, struct error *err)
{
    if (strlen(name) > CAB_MAX_NAME)
        return FAIL(err, "its name in the cabinet has %zu bytes, and may have %d; shorten it",
                    strlen(name), CAB_MAX_NAME);
    return size <= CAB_MAX_FOLDER_BYTES ||
           FAIL(err, "it has %" PRIu64 " bytes, and a cabinet's member may have %d; divide it",
                size, CAB_MAX_FOLDER_BYTES);
}
