/* The life of a struct msi, and the class ids that tell its kind. */
#include "db/msi.h"

#include <string.h>

bool msi_start(struct db *db, const char *name, struct error *err)
{
    const char *copy = arena_text(&db->arena, name, err);
    db->msi = copy ? mem_new(1, sizeof *db->msi, err) : NULL;
    if (db->msi)
        *db->msi = (struct msi){.name = copy, .kind = DB_PACKAGE, .fd = -1};
    return db->msi != NULL;
}

void msi_free(struct msi *msi)
{
    if (!msi)
        return;
    os_close(msi->fd);
    free(msi->entries.at);
    free(msi->streams.at);
    map_free(&msi->stream_by_raw_name);
    strings_free(&msi->strings);
    new_pool_free(&msi->added_strings);
    tableset_free(&msi->system);
    buf_free(&msi->summary);
    free(msi);
}

/* {000C10xx-0000-0000-C000-000000000046}, whose first field is stored with its low byte first. */
void msi_class_of(enum db_kind kind, uint8_t clsid[COMPOUND_CLSID_SIZE])
{
    static const uint8_t low_bytes[] = {
        [DB_PACKAGE] = 0x84, [DB_PATCH] = 0x86, [DB_TRANSFORM] = 0x82};
    static const uint8_t shared[COMPOUND_CLSID_SIZE] = {0, 0x10, 0x0C, [8] = 0xC0, [15] = 0x46};
    memcpy(clsid, shared, sizeof shared);
    clsid[0] = low_bytes[kind];
}

bool msi_has_class(const struct msi *msi, enum db_kind kind)
{
    uint8_t clsid[COMPOUND_CLSID_SIZE];
    msi_class_of(kind, clsid);
    return memcmp(msi->entries.at[0].clsid, clsid, sizeof clsid) == 0;
}

struct table *msi_add_summary(struct msi *msi, struct error *err)
{
    static const struct column columns[] = {
        {.name = "PropertyId", .kind = COLUMN_INTEGER, .width = 2, .is_key = true},
        {.name = "Value", .kind = COLUMN_TEXT, .width = 255, .is_localizable = true},
    };
    return tableset_add(&msi->system, SUMMARY_TABLE, columns, COUNT_OF(columns), err);
}
