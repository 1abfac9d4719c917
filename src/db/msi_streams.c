#include "db/msi.h"

#include "base/text.h"

#include <string.h>

/* Names pack two characters of this alphabet into one code point, so that longer ones fit. */
static const char ALPHABET[] = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz._";
enum { ALPHABET_SIZE = 64, FIRST_PAIR = 0x3800, FIRST_SINGLE = 0x4800, TABLE_MARK = 0x4840 };

static int place_in_alphabet(char character)
{
    const char *found = character ? strchr(ALPHABET, character) : NULL;
    return found ? (int)(found - ALPHABET) : -1;
}

bool msi_pack_name(const char *name, bool is_table, packed_name out)
{
    size_t units = is_table;
    char *end = is_table ? out + text_put_char(out, TABLE_MARK) : out;
    while (*name) {
        int first = place_in_alphabet(name[0]);
        int second = first < 0 ? -1 : place_in_alphabet(name[1]);
        uint32_t character = text_next(&name);
        units += character > UINT16_MAX ? 2 : 1;
        if (units > COMPOUND_NAME_UNITS || character >= TEXT_RAW_BYTE)
            return false;
        if (second >= 0) {
            character = (uint32_t)(FIRST_PAIR + second * ALPHABET_SIZE + first);
            name++;
        } else if (first >= 0) {
            character = (uint32_t)(FIRST_SINGLE + first);
        }
        end += text_put_char(end, character);
    }
    *end = '\0';
    return true;
}

bool msi_pack_table_name(const char *name, packed_name out, struct error *err)
{
    return msi_pack_name(name, true, out) ||
           FAIL(err, "the name of table %.100s is too long; shorten it", name);
}

const char *msi_table_of(const struct stream *stream)
{
    const char *name = stream->name;
    return text_next(&name) == TABLE_MARK ? name : NULL;
}

void msi_add_cell_name(const struct table *table, size_t row, struct buf *out)
{
    buf_printf(out, "%s.", table->name);
    table_add_key(table, row, '.', out);
}

/* A table's name keeps its mark. */
static const char *unpack_name(struct arena *arena, const char *raw, struct error *err)
{
    struct buf name = {0};
    while (*raw) {
        uint32_t character = text_next(&raw);
        if (character < FIRST_PAIR || character >= TABLE_MARK) {
            text_add_char(&name, character);
            continue;
        }
        buf_add(&name, &ALPHABET[character % ALPHABET_SIZE], 1);
        if (character < FIRST_SINGLE)
            buf_add(&name, &ALPHABET[(character - FIRST_PAIR) / ALPHABET_SIZE], 1);
    }
    const char *copy = buf_ok(&name, err) ? arena_text(arena, buf_text(&name), err) : NULL;
    buf_free(&name);
    return copy;
}

static struct stream *add_stream(struct db *db, const char *raw_name, size_t entry,
                                 struct error *err)
{
    struct msi *msi = db->msi;
    struct stream *stream = arena_new(&db->arena, 1, sizeof *stream, err);
    if (!stream)
        return NULL;
    stream->entry = entry;
    stream->raw_name = arena_text(&db->arena, raw_name, err);
    stream->name = unpack_name(&db->arena, raw_name, err);
    bool ok = stream->raw_name && stream->name && VEC_PUSH(&msi->streams, stream, err) &&
              map_put(&msi->stream_by_raw_name, map_key(raw_name), msi->streams.count - 1, err);
    return ok ? stream : NULL;
}

struct stream *msi_find_any(const struct msi *msi, const char *raw_name)
{
    size_t index = map_get(&msi->stream_by_raw_name, map_key(raw_name));
    return index == NO_INDEX ? NULL : msi->streams.at[index];
}

bool msi_list_streams(struct db *db, struct error *err)
{
    const struct msi *msi = db->msi;
    for (size_t i = 0; i < msi->entries.count; i++) {
        const struct compound_entry *entry = &msi->entries.at[i];
        if (entry->depth != 1)
            continue;
        if (msi_find_any(msi, entry->name))
            return FAIL_DAMAGED(err, "two streams have one name");
        struct stream *stream = add_stream(db, entry->name, i, err);
        if (!stream)
            return false;
        stream->content = stream->original = entry->content;
    }
    return true;
}

struct stream *msi_put(struct db *db, const char *raw_name, enum stream_role role,
                       const struct blob *content, struct error *err)
{
    struct stream *stream = msi_find_any(db->msi, raw_name);
    if (!stream)
        stream = add_stream(db, raw_name, NO_INDEX, err);
    if (!stream)
        return NULL;
    stream->role = role;
    stream->content = content;
    db->msi->streams_changed = true;
    return stream;
}

struct stream *msi_find_raw(const struct msi *msi, const char *raw_name)
{
    struct stream *stream = msi_find_any(msi, raw_name);
    return stream && stream->content && stream->role != STREAM_REMOVED ? stream : NULL;
}

struct stream *msi_find(const struct msi *msi, const char *name, bool is_table)
{
    packed_name raw;
    return msi && msi_pack_name(name, is_table, raw) ? msi_find_raw(msi, raw) : NULL;
}

const struct blob *db_stream(const struct db *db, const char *name)
{
    packed_name raw;
    const struct stream *stream =
        db->msi && msi_pack_name(name, false, raw) ? msi_find_any(db->msi, raw) : NULL;
    return stream ? stream->original : NULL;
}

const char *db_stream_like(const struct db *db, const char *name)
{
    for (size_t i = 0; db->msi && i < db->msi->streams.count; i++) {
        const struct stream *stream = db->msi->streams.at[i];
        if (stream->original && text_same_caseless(stream->name, name) &&
            strcmp(stream->name, name) != 0)
            return stream->name;
    }
    return NULL;
}

bool db_check_stream_name(const char *name, struct error *err)
{
    if (!*name)
        return FAIL(err, "an embedded cabinet has no name; write one after the #");
    for (const char *at = name; *at;) {
        uint32_t character = text_next(&at);
        if (character < ' ' || (character < 0x80 && strchr("/\\:!", (int)character)) ||
            (character >= FIRST_PAIR && character <= TABLE_MARK) || character >= TEXT_RAW_BYTE)
            return FAIL(err,
                        "no stream of a package can be named \"%.200s\"; use letters, digits, "
                        "'.' and '_'",
                        name);
    }
    packed_name raw;
    return msi_pack_name(name, false, raw) ||
           FAIL(err,
                "\"%.200s\" is too long for a stream of a package; use at most %d letters, "
                "digits, '.' and '_', and fewer with other characters",
                name, 2 * COMPOUND_NAME_UNITS);
}

bool db_put_stream(struct db *db, const char *name, const struct blob *content, struct error *err)
{
    packed_name raw;
    if (!db->msi)
        return FAIL(err, "%s: a directory of tables cannot hold a stream; use --msi", name);
    if (!db_check_stream_name(name, err) || !msi_pack_name(name, false, raw))
        return false;
    struct stream *stream = msi_find_any(db->msi, raw);
    if (stream && (!stream->content || (stream->role == STREAM_OF_CELL && !stream->is_cabinet)))
        return FAIL(err, "%s: the name %s is taken by other data; choose another for the cabinet",
                    db->msi->name, name);
    return msi_put(db, raw, STREAM_PUT, content, err) != NULL;
}

const struct blob *db_binary(const struct db *db, const struct table *table, size_t row,
                             size_t column)
{
    if (!db->msi)
        return db_attachment(db, table, row, column);
    const char *cell = table_text(table, row, column);
    const struct stream *stream = cell ? msi_find(db->msi, cell, false) : NULL;
    return stream ? stream->content : NULL;
}

static bool put_cell_stream(struct db *db, const char *name, const struct blob *content,
                            struct error *err)
{
    packed_name raw;
    if (!db_check_stream_name(name, err) || !msi_pack_name(name, false, raw))
        return false;
    const struct stream *stream = msi_find_any(db->msi, raw);
    if (stream && (!stream->content || stream->role == STREAM_PUT))
        return FAIL(err, "%s: the name %s is taken by other data; choose another key for the row",
                    db->msi->name, name);
    return msi_put(db, raw, STREAM_OF_CELL, content, err) != NULL;
}

bool db_put_binary(struct db *db, struct table *table, size_t row, size_t column,
                   const struct blob *content, struct error *err)
{
    if (!db->msi)
        return FAIL(err, "a directory of tables cannot take binary data; use --msi");
    if (!content)
        return table_set(table, row, column, NULL, err);
    struct buf name = {0};
    msi_add_cell_name(table, row, &name);
    bool ok = buf_ok(&name, err) && put_cell_stream(db, buf_text(&name), content, err) &&
              table_set(table, row, column, buf_text(&name), err);
    buf_free(&name);
    return ok;
}

static bool remove_stream(struct msi *msi, struct stream *stream)
{
    if (!stream || stream->role == STREAM_OF_CELL)
        return false;
    stream->role = STREAM_REMOVED;
    msi->streams_changed = true;
    return true;
}

void db_remove_stream(struct db *db, const char *name)
{
    static const struct blob empty = {.name = "an empty stream"};
    struct stream *stream = msi_find(db->msi, name, false);
    if (!remove_stream(db->msi, stream) && stream && stream->is_cabinet) {
        stream->content = &empty;
        db->msi->streams_changed = true;
    }
}

bool db_remove_signature(struct db *db)
{
    if (!db->msi)
        return false;
    bool had_more = remove_stream(db->msi, msi_find_raw(db->msi, SIGNATURE_EX_STREAM));
    return remove_stream(db->msi, msi_find_raw(db->msi, SIGNATURE_STREAM)) || had_more;
}
