#include "db/storage.h"

#include "db/msi.h"

#include <string.h>

struct db *db_read(const struct blob *file, struct error *err)
{
    struct db *db = db_new(err);
    if (db && msi_read(db, file, err))
        return db;
    db_free(db);
    return NULL;
}

struct db *db_open_storage(const struct db *db, const char *name, struct error *err)
{
    const struct stream *stream = db->msi ? msi_find_any(db->msi, name) : NULL;
    if (!stream || stream->original || stream->entry == NO_INDEX) {
        error_set(err, ERROR_DAMAGED, "%s: it holds no transform \"%.100s\"; get a whole copy",
                  db->msi ? db->msi->name : "the tables", name);
        return NULL;
    }
    struct db *inner = db_new(err);
    if (inner && msi_read_storage(inner, db->msi, stream, err))
        return inner;
    db_free(inner);
    return NULL;
}

bool db_put_storage(struct db *db, const char *name, struct db *transform, struct error *err)
{
    if (!db->msi || db_kind(transform) != DB_TRANSFORM)
        return FAIL(err, "%s: only a transform can be a storage, and only in a file", name);
    if (msi_find_any(db->msi, name))
        return FAIL(err, "%s: the name %s is taken; choose another for the transform",
                    db->msi->name, name);
    struct stream *stream = msi_put(db, name, STREAM_KEPT, NULL, err);
    if (stream)
        stream->transform = transform;
    return stream != NULL;
}

bool db_lend_stream(struct db *db, const char *name, const struct blob *content, struct error *err)
{
    packed_name raw;
    if (!db->msi)
        return FAIL(err, "%s: a directory of tables cannot hold a stream; name an .msi", name);
    if (!db_check_stream_name(name, err) || !msi_pack_name(name, false, raw))
        return false;
    struct stream *stream = msi_put(db, raw, STREAM_KEPT, content, err);
    if (stream)
        stream->original = content;
    return stream != NULL;
}

bool db_next_entry(const struct db *db, size_t *cursor, struct db_entry *entry)
{
    while (db->msi && *cursor < db->msi->streams.count) {
        const struct stream *stream = db->msi->streams.at[(*cursor)++];
        const char *table = msi_table_of(stream);
        if (stream->entry == NO_INDEX || strcmp(stream->raw_name, SUMMARY_STREAM) == 0 ||
            (table && (strcmp(table, POOL_TABLE) == 0 || strcmp(table, POOL_DATA_TABLE) == 0)))
            continue;
        if (!stream->original)
            *entry = (struct db_entry){DB_ENTRY_STORAGE, stream->raw_name, NULL};
        else if (table)
            *entry = (struct db_entry){DB_ENTRY_TABLE, table, stream->original};
        else
            *entry = (struct db_entry){DB_ENTRY_STREAM, stream->name, stream->original};
        return true;
    }
    return false;
}

unsigned db_reference_size(const struct db *db)
{
    return db->msi->strings.reference_size;
}

bool db_string(const struct db *db, uint32_t number, const char **text)
{
    size_t length;
    bool is_there = number < db->msi->strings.count;
    *text = is_there ? strings_text(&db->msi->strings, number, &length) : NULL;
    return is_there;
}

static bool expect_new_transform(const struct db *db, struct error *err)
{
    return (db_kind(db) == DB_TRANSFORM && db->msi->added_strings.old) ||
           FAIL(err, "only a new transform takes strings and coded tables");
}

bool db_add_string(struct db *db, const char *text, uint32_t *number, struct error *err)
{
    *number = 0;
    return expect_new_transform(db, err) &&
           (!text || !*text ||
            new_pool_add(&db->msi->added_strings, &db->arena, text, number, err));
}

bool db_put_table_stream(struct db *db, const char *table, const void *bytes, size_t size,
                         struct error *err)
{
    packed_name raw;
    if (!expect_new_transform(db, err) || !msi_pack_table_name(table, raw, err))
        return false;
    const char *copy = arena_bytes(&db->arena, size ? bytes : "", size, err);
    const struct blob *content =
        copy ? blob_of_memory(&db->arena, db->msi->name, copy, size, err) : NULL;
    return content && msi_put(db, raw, STREAM_KEPT, content, err);
}
