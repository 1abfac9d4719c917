#include "db/msi.h"

#include "base/bytes.h"

/* Cells share strings, so a small file could stand for any amount of text. */
enum { MAX_CELL_TEXT = 1 << 30 };

#define NO_DATABASE "%s: this file holds no installer database; name an .msi or .msm file"

struct reader {
    struct db *db;
    struct msi *msi;
    uint64_t cell_text;
    bool is_located; /* the error names the file already */
    struct error *err;
};

/* Through one descriptor, so that it still reads the same after the package was replaced. */
struct open_file {
    struct blob blob;
    struct os_stat stat;
    int fd;
};

static bool read_open_file(const struct blob *blob, uint64_t offset, void *data, size_t size,
                           struct error *err)
{
    const struct open_file *file = (const struct open_file *)blob;
    struct os_stat now;
    if (!os_read(file->fd, blob->name, offset, data, size, err) ||
        !os_stat_fd(file->fd, blob->name, &now, err))
        return false;
    /* Not the change time: a rename sets that. */
    return (now.size == file->stat.size && now.modified_s == file->stat.modified_s &&
            now.modified_ns == file->stat.modified_ns) ||
           FAIL(err, "%s: it changed while it was read; run again when nothing writes it",
                blob->name);
}

/* A stream that is absent is empty. */
static bool load(struct reader *reader, struct stream *stream, struct buf *out)
{
    if (!stream)
        return true;
    /* The strings of a transform are written back as they are, as its tables are. */
    if (reader->msi->kind != DB_TRANSFORM || out == &reader->msi->summary)
        stream->role = STREAM_REBUILT;
    if (stream->content->size > DB_MAX_TABLE_BYTES)
        return FAIL_DAMAGED(reader->err, "a stream of the database has more than %d bytes",
                            DB_MAX_TABLE_BYTES);
    size_t size = (size_t)stream->content->size;
    uint8_t *bytes = buf_extend(out, size);
    reader->is_located =
        !buf_ok(out, reader->err) || !blob_read(stream->content, 0, bytes, size, reader->err);
    return !reader->is_located;
}

static bool read_strings(struct reader *reader)
{
    struct msi *msi = reader->msi;
    struct stream *index = msi_find(msi, POOL_TABLE, true);
    if (!index) {
        reader->is_located = true;
        return FAIL_DAMAGED(reader->err, NO_DATABASE, msi->name);
    }
    struct buf pool = {0}, data = {0};
    bool ok = load(reader, index, &pool) &&
              load(reader, msi_find(msi, POOL_DATA_TABLE, true), &data) &&
              strings_read(&msi->strings, &pool, &data, reader->err);
    reader->db->codepage = reader->db->read_codepage = msi->strings.codepage;
    buf_free(&pool);
    buf_free(&data);
    return ok;
}

static bool set_text(struct reader *reader, struct table *table, size_t row, size_t column,
                     uint32_t id)
{
    const struct strings *strings = &reader->msi->strings;
    if (id >= strings->count)
        return FAIL_DAMAGED(reader->err, "row %zu of table %s refers to a string that is not there",
                            row + 1, table->name);
    size_t length;
    table_share(table, row, column, strings_text(strings, id, &length));
    reader->cell_text += length;
    return reader->cell_text <= MAX_CELL_TEXT ||
           FAIL_DAMAGED(reader->err, "the cells hold more than %d bytes of text", MAX_CELL_TEXT);
}

/* A binary cell's data is the stream that is named after its table and its row's key. */
static bool set_binary(struct reader *reader, struct table *table, size_t row, size_t column)
{
    struct buf name = {0};
    msi_add_cell_name(table, row, &name);
    bool ok = buf_ok(&name, reader->err) &&
              (name.size <= MSI_LONGEST_NAME ||
               FAIL_DAMAGED(reader->err, "row %zu of table %s has too long a key for its data",
                            row + 1, table->name)) &&
              table_set(table, row, column, buf_text(&name), reader->err);
    struct stream *stream = ok ? msi_find(reader->msi, buf_text(&name), false) : NULL;
    if (stream && stream->role == STREAM_KEPT)
        stream->role = STREAM_OF_CELL;
    buf_free(&name);
    return ok;
}

static bool set_cell(struct reader *reader, struct table *table, size_t row, size_t index,
                     uint32_t stored)
{
    const struct column *column = &table->columns[index];
    /* A part of a hash can be the one number that is stored as null is. */
    if (!stored && !(column->kind == COLUMN_INTEGER && column->width == 4 &&
                     strcmp(table->name, "MsiFileHash") == 0))
        return true;
    if (column->kind == COLUMN_TEXT)
        return set_text(reader, table, row, index, stored);
    if (column->kind == COLUMN_BINARY)
        return set_binary(reader, table, row, index);
    return table_set_int(table, row, index, (int64_t)stored - db_integer_bias(column), reader->err);
}

/* The stream holds one whole column after another. */
static bool read_columns(struct reader *reader, struct table *table, const struct buf *bytes,
                         bool binary)
{
    struct cursor cursor = cursor_over(buf_text(bytes), bytes->size);
    for (size_t column = 0; column < table->column_count; column++) {
        unsigned size = db_cell_size(&table->columns[column], reader->msi->strings.reference_size);
        bool is_wanted = (table->columns[column].kind == COLUMN_BINARY) == binary;
        if (!is_wanted)
            cursor_take(&cursor, size * table->row_count);
        for (size_t row = 0; is_wanted && row < table->row_count; row++) {
            uint32_t stored = size == 4 ? cursor_le32(&cursor) : cursor_le16(&cursor);
            if (size == 3)
                stored |= (uint32_t)cursor_u8(&cursor) << 16;
            if (!set_cell(reader, table, row, column, stored))
                return false;
        }
    }
    return true;
}

static bool add_rows(struct reader *reader, struct table *table, size_t stream_size)
{
    size_t row_size = 0;
    for (size_t i = 0; i < table->column_count; i++)
        row_size += db_cell_size(&table->columns[i], reader->msi->strings.reference_size);
    if (row_size == 0 || stream_size % row_size)
        return FAIL_DAMAGED(reader->err, "table %s ends inside a row", table->name);
    bool ok = db_admit_rows(reader->db, table, stream_size / row_size, reader->err);
    while (ok && table->row_count < stream_size / row_size)
        ok = table_add_row(table, reader->err) != NO_INDEX;
    return ok;
}

static bool read_rows(struct reader *reader, struct table *table)
{
    struct buf bytes = {0};
    /* Binary cells come last, since they need the keys. */
    bool ok = load(reader, msi_find(reader->msi, table->name, true), &bytes) &&
              add_rows(reader, table, bytes.size) && read_columns(reader, table, &bytes, false) &&
              read_columns(reader, table, &bytes, true);
    table->changed = false;
    buf_free(&bytes);
    return ok;
}

static void mark_cabinets(struct db *db)
{
    const struct table *media = tableset_find(&db->tables, "Media");
    size_t column = media ? table_column(media, "Cabinet") : NO_INDEX;
    for (size_t row = 0; column != NO_INDEX && row < media->row_count; row++) {
        const char *name = table_text(media, row, column);
        struct stream *stream = name && *name == '#' ? msi_find(db->msi, name + 1, false) : NULL;
        if (stream)
            stream->is_cabinet = true;
    }
}

static bool read_tables(struct reader *reader)
{
    struct msi *msi = reader->msi;
    struct map columns = {0};
    bool ok = msi_add_catalog(msi, reader->err) && read_rows(reader, msi->table_list) &&
              read_rows(reader, msi->column_list) && msi_index_columns(msi, &columns, reader->err);
    for (size_t row = 0; ok && row < msi->table_list->row_count; row++) {
        const char *name = table_text(msi->table_list, row, 0);
        struct table *table = msi_declare_table(reader->db, &columns, name, reader->err);
        ok = table && read_rows(reader, table) && db_note_origin(reader->db, NULL, reader->err);
    }
    map_free(&columns);
    if (ok)
        mark_cabinets(reader->db);
    return ok;
}

static bool read_summary(struct reader *reader)
{
    struct msi *msi = reader->msi;
    struct stream *stream = msi_find_raw(msi, SUMMARY_STREAM);
    if (!stream || stream->content->size == 0)
        return true;
    struct table *table = msi_add_summary(msi, reader->err);
    if (!table || !load(reader, stream, &msi->summary) ||
        !summary_read(&msi->summary, table, reader->err))
        return false;
    table->changed = false;
    reader->db->summary = table;
    return true;
}

static bool name_streams(struct db *db, struct error *err)
{
    for (size_t i = 0; i < db->msi->streams.count; i++) {
        const struct stream *stream = db->msi->streams.at[i];
        const char *place = arena_printf(&db->arena, err, "%s#%s", db->msi->name, stream->name);
        if (!place)
            return false;
        if (stream->content)
            compound_name_stream(stream->content, place);
    }
    return true;
}

/* The streams of a transform's tables hold changes, which mean nothing without the package. */
static bool read_database(struct db *db, bool is_whole_file, struct error *err)
{
    struct msi *msi = db->msi;
    struct reader reader = {.db = db, .msi = msi, .err = err};
    if (msi_list_streams(db, err) && (!is_whole_file || name_streams(db, err)) &&
        read_strings(&reader) && (msi->kind == DB_TRANSFORM || read_tables(&reader)) &&
        read_summary(&reader))
        return true;
    if (err->kind == ERROR_DAMAGED && !reader.is_located) {
        struct error inner = *err;
        /* The limits on all tables say what to do themselves. */
        error_set(err, ERROR_DAMAGED, "%s: the package is damaged: %s%s", msi->name, inner.text,
                  strchr(inner.text, ';') ? "" : "; get a whole copy");
    }
    return false;
}

static bool read_file(struct db *db, const struct blob *file, struct error *err)
{
    struct msi *msi = db->msi;
    if (!compound_read(file, &db->arena, &msi->entries, err))
        return false;
    msi->kind = msi_has_class(msi, DB_PATCH)       ? DB_PATCH
                : msi_has_class(msi, DB_TRANSFORM) ? DB_TRANSFORM
                                                   : DB_PACKAGE;
    if (!read_database(db, true, err))
        return false;
    /* Some tools lose the class id. A transform would then pass for a package without tables. */
    if (msi->kind == DB_PACKAGE && !db->tables.tables.count && !msi_has_class(msi, DB_PACKAGE))
        return FAIL_DAMAGED(err, NO_DATABASE, msi->name);
    return true;
}

bool msi_read(struct db *db, const struct blob *file, struct error *err)
{
    return msi_start(db, file->name, err) && read_file(db, file, err);
}

bool msi_open(struct db *db, const char *path, struct error *err)
{
    struct open_file *file = arena_new(&db->arena, 1, sizeof *file, err);
    if (!file || !msi_start(db, path, err) || !VEC_PUSH(&db->inputs, db->msi->name, err))
        return false;
    db->msi->fd = file->fd = os_open(path, &file->stat, err);
    file->blob = (struct blob){db->msi->name, file->stat.size, read_open_file};
    return file->fd >= 0 && read_file(db, &file->blob, err);
}

bool msi_read_storage(struct db *db, const struct msi *outer, const struct stream *storage,
                      struct error *err)
{
    const char *name = arena_printf(&db->arena, err, "%s#%s", outer->name, storage->raw_name);
    if (!name || !msi_start(db, name, err))
        return false;
    db->msi->kind = DB_TRANSFORM;
    size_t at = storage->entry;
    do {
        struct compound_entry entry = outer->entries.at[at];
        entry.depth--;
        if (!VEC_PUSH(&db->msi->entries, entry, err))
            return false;
    } while (++at < outer->entries.count && outer->entries.at[at].depth > 1);
    return read_database(db, false, err);
}
