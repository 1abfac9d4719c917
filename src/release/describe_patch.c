#include "release/describe.h"

#include "base/text.h"

#include "patch/msp.h"
#include "tables/schema.h"

/* Rows with a Company are the vendor's own. */
static const char *metadata_of(const struct tableset *tables, const char *property)
{
    const struct table *table = tableset_find(tables, "MsiPatchMetadata");
    for (size_t row = 0; table && row < table->row_count; row++)
        if (!schema_cell(table, row, "Company") && schema_cell_is(table, row, "Property", property))
            return schema_cell(table, row, "Value");
    return NULL;
}

bool describe_patch(struct db *patch, struct patch_outcome *outcome, struct error *err)
{
    struct arena *arena = &outcome->media.arena;
    if (!msp_survey(patch, &outcome->versions, arena, err))
        return false;
    const struct tableset *tables = db_tables(patch);
    const struct table *order = tableset_find(tables, "MsiPatchSequence");
    const char *sequence = order && order->row_count ? schema_cell(order, 0, "Sequence") : NULL;
    const char *name = metadata_of(tables, "DisplayName");
    outcome->is_removable = text_same(metadata_of(tables, "AllowRemoval"), "1");
    outcome->code = arena_printf(arena, err, "%.*s", DERIVE_GUID_SIZE - 1, db_package_code(patch));
    outcome->name = name ? arena_text(arena, name, err) : NULL;
    outcome->sequence = sequence ? arena_text(arena, sequence, err) : NULL;
    return outcome->code && (outcome->name || !name) && (outcome->sequence || !sequence);
}
