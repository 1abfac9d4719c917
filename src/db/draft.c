#include "db/draft.h"

#include "db/cell_encoder.h"

#include <string.h>

/* An entry right below the root. */
struct draft_item {
    const char *raw_name;
    const struct blob *content;
    const struct stream *stream; /* NULL for one that was rebuilt */
};

void draft_free(struct draft *draft)
{
    for (size_t i = 0; i < draft->buffers.count; i++)
        free(draft->buffers.at[i]);
    free(draft->buffers.at);
    free(draft->items.at);
    free(draft->entries.at);
    arena_free(&draft->arena);
}

/* The tables of the set, then _Tables and _Columns; NULL after those. */
static const struct table *stored_table(const struct db *db, size_t index)
{
    size_t count = db->tables.tables.count;
    if (index < count)
        return db->tables.tables.at[index];
    return index == count ? db->msi->table_list : index == count + 1 ? db->msi->column_list : NULL;
}

typedef bool cell_step(void *context, const char *text, struct error *err);

static bool each_cell(const struct db *db, enum column_kind kind, cell_step *step, void *context,
                      struct error *err)
{
    const struct table *table;
    for (size_t i = 0; (table = stored_table(db, i)); i++) {
        for (size_t column = 0; column < table->column_count; column++) {
            size_t rows = table->columns[column].kind == kind ? table->row_count : 0;
            for (size_t row = 0; row < rows; row++) {
                const char *text = table_text(table, row, column);
                if (text && !step(context, text, err))
                    return false;
            }
        }
    }
    return true;
}

static bool note_stream(void *names, const char *text, struct error *err)
{
    packed_name raw;
    return !msi_pack_name(text, false, raw) || map_put(names, map_key(raw), 0, err);
}

/* The streams and storages that are not rebuilt, without the data of rows that are gone. */
static bool add_copied(struct draft *draft)
{
    const struct msi *msi = draft->db->msi;
    struct map named = {0};
    bool ok = each_cell(draft->db, COLUMN_BINARY, note_stream, &named, draft->err);
    for (size_t i = 0; ok && i < msi->streams.count; i++) {
        const struct stream *stream = msi->streams.at[i];
        struct draft_item item = {stream->raw_name, stream->content, stream};
        bool is_copied = stream->role == STREAM_OF_CELL
                             ? map_get(&named, map_key(stream->raw_name)) != NO_INDEX
                             : stream->role == STREAM_KEPT || stream->role == STREAM_PUT;
        ok = !is_copied || VEC_PUSH(&draft->items, item, draft->err);
    }
    map_free(&named);
    return ok;
}

/* Takes over the bytes. */
static bool add_rebuilt(struct draft *draft, const char *raw_name, struct buf *bytes)
{
    if (!buf_ok(bytes, draft->err) || !VEC_PUSH(&draft->buffers, bytes->data, draft->err))
        return false;
    struct draft_item item = {
        .raw_name = arena_text(&draft->arena, raw_name, draft->err),
        .content = blob_of_memory(&draft->arena, draft->db->msi->name, bytes->data, bytes->size,
                                  draft->err),
    };
    *bytes = (struct buf){0};
    return item.raw_name && item.content && VEC_PUSH(&draft->items, item, draft->err);
}

static bool add_table_stream(struct draft *draft, const char *name, struct buf *bytes)
{
    packed_name raw;
    return msi_pack_table_name(name, raw, draft->err) && add_rebuilt(draft, raw, bytes);
}

static bool add_table(struct draft *draft, const struct table *table, const struct new_pool *pool)
{
    /* A table without rows needs no stream. */
    if (!table->row_count && !msi_find(draft->db->msi, table->name, true))
        return true;
    struct buf bytes = {0};
    bool ok = msi_store_rows(table, pool, &bytes, draft->err) &&
              add_table_stream(draft, table->name, &bytes);
    buf_free(&bytes);
    return ok;
}

static bool add_strings(struct draft *draft, const struct new_pool *pool)
{
    const struct db *db = draft->db;
    struct cell_encoder encoder = {0};
    struct buf index = {0}, data = {0};
    bool ok = cell_encoder_open(&encoder, db, db->codepage, draft->err) &&
              new_pool_write(pool, db->codepage, &encoder, &index, &data, draft->err) &&
              add_table_stream(draft, POOL_TABLE, &index) &&
              add_table_stream(draft, POOL_DATA_TABLE, &data);
    charset_free(&encoder.charset);
    buf_free(&index);
    buf_free(&data);
    return ok;
}

static bool count_text(void *pool, const char *text, struct error *err)
{
    return new_pool_count(pool, text, err);
}

bool draft_add_database(struct draft *draft)
{
    struct db *db = draft->db;
    if (db->msi->kind == DB_TRANSFORM)
        return !db->msi->added_strings.old || add_strings(draft, &db->msi->added_strings);
    struct new_pool pool;
    bool ok = new_pool_start(&pool, &db->msi->strings, draft->err) &&
              msi_update_catalog(db, draft->err) &&
              each_cell(db, COLUMN_TEXT, count_text, &pool, draft->err) &&
              new_pool_settle(&pool, draft->err);
    for (size_t i = 0; ok && stored_table(db, i); i++)
        ok = add_table(draft, stored_table(db, i), &pool);
    ok = ok && add_strings(draft, &pool);
    new_pool_free(&pool);
    return ok;
}

static bool add_summary(struct draft *draft, const char *guid)
{
    const struct db *db = draft->db;
    if (!db->summary)
        return true;
    struct buf bytes = {0};
    bool ok = true;
    if (db->msi->is_summary_new)
        ok = summary_write(db->summary, guid, &bytes, draft->err);
    else if (guid)
        ok = summary_with_code(&db->msi->summary, guid, &bytes, draft->err);
    else
        buf_add(&bytes, db->msi->summary.data, db->msi->summary.size);
    ok = ok && add_rebuilt(draft, SUMMARY_STREAM, &bytes);
    buf_free(&bytes);
    return ok;
}

/* Of two with one name the rebuilt comes first. */
static int by_name(const void *left, const void *right)
{
    const struct draft_item *a = left, *b = right;
    int order = strcmp(a->raw_name, b->raw_name);
    return order ? order : ORDER(a->stream != NULL, b->stream != NULL);
}

/* The whole tree, in an order that depends on names alone. */
static bool list_entries(struct draft *draft)
{
    compound_entries *entries = &draft->entries;
    const compound_entries *read = &draft->db->msi->entries;
    mem_sort(draft->items.at, draft->items.count, sizeof *draft->items.at, by_name);
    bool ok = VEC_PUSH(entries, read->at[0], draft->err);
    for (size_t i = 0; ok && i < draft->items.count; i++) {
        const struct draft_item *item = &draft->items.at[i];
        /* Such as the stream that a dropped table left behind, when the table is added again. */
        if (i && strcmp(item->raw_name, item[-1].raw_name) == 0)
            continue;
        if (item->content || item->stream->transform) {
            struct compound_entry entry = {item->raw_name, 1, item->content, {0}};
            ok = VEC_PUSH(entries, entry, draft->err);
            continue;
        }
        size_t at = item->stream->entry;
        do {
            ok = VEC_PUSH(entries, read->at[at], draft->err);
        } while (ok && ++at < read->count && read->at[at].depth > 1);
    }
    return ok;
}

bool draft_finish(struct draft *draft, const char *guid)
{
    return add_copied(draft) && add_summary(draft, guid) && list_entries(draft);
}
