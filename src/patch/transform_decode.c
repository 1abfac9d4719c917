/* From the streams of a transform to edits. */
#include "patch/transform.h"

#include "base/bytes.h"
#include "base/text.h"
#include "db/storage.h"

#include <inttypes.h>
#include <string.h>

/* A record of four bytes can stand for a row of any size, so all records share these limits. */
enum { MOST_TABLES = 4096, MOST_CELLS = 16 << 20, MOST_BYTES = 256 << 20, LONGEST_NAME = 255 };

struct decoder {
    struct transform *transform;
    const struct db *file;
    const struct tableset *base;
    struct map edit_by_name;
    size_t cells, text_bytes;
    struct error *err;
};

struct stream {
    struct cursor bytes;
    unsigned mask_size, string_size;
};

static uint32_t take(struct stream *stream, unsigned size)
{
    uint32_t number = 0;
    for (unsigned byte = 0; byte < size; byte++)
        number |= (uint32_t)cursor_u8(&stream->bytes) << 8 * byte;
    return number;
}

static bool read_cell(struct decoder *decoder, struct stream *stream, const struct table_edit *edit,
                      size_t index, const char **cell)
{
    const struct column *column = &edit->shape.columns[index];
    uint32_t stored = take(stream, db_cell_size(column, stream->string_size));
    if (stream->bytes.overrun)
        return FAIL_DAMAGED(decoder->err, "the changes to table %s end inside a row", edit->name);
    /* A part of a hash can be the one number that is stored as null is. */
    if (!stored && !(column->kind == COLUMN_INTEGER && column->width == 4 &&
                     strcmp(edit->name, "MsiFileHash") == 0))
        return true;
    if (column->kind != COLUMN_TEXT) {
        *cell = arena_printf(&decoder->transform->arena, decoder->err, "%" PRId64,
                             (int64_t)stored - db_integer_bias(column));
        return *cell != NULL;
    }
    if (!db_string(decoder->file, stored, cell) || !*cell)
        return FAIL_DAMAGED(decoder->err, "a row of table %s refers to a string that is not there",
                            edit->name);
    decoder->text_bytes += strlen(*cell);
    return decoder->text_bytes <= MOST_BYTES ||
           FAIL_DAMAGED(decoder->err, "its rows hold more than %d bytes of text", MOST_BYTES);
}

static bool find_data(struct decoder *decoder, const struct table_edit *edit, struct record *record)
{
    struct buf name = {0};
    buf_printf(&name, "%s.", edit->name);
    cells_add_key(edit->shape, record->cells, '.', &name);
    bool ok = buf_ok(&name, decoder->err);
    record->data = ok ? db_stream(decoder->file, buf_text(&name)) : NULL;
    ok = ok && (record->data ||
                FAIL_DAMAGED(decoder->err, "its stream %.200s is missing", buf_text(&name)));
    buf_free(&name);
    return ok;
}

static bool read_record(struct decoder *decoder, struct stream *stream, struct table_edit *edit,
                        uint32_t mask)
{
    struct shape shape = edit->shape;
    bool is_insert = mask & MASK_INSERT;
    size_t count = is_insert ? mask >> MASK_COUNT_SHIFT : shape.count;
    if (is_insert ? count > shape.count || (mask & UINT8_MAX) != MASK_INSERT
                  : (uint64_t)mask >> shape.count != 0)
        return FAIL_DAMAGED(decoder->err, "a row of table %s does not fit its %u columns",
                            edit->name, (unsigned)shape.count);
    decoder->cells += shape.count;
    if (decoder->cells > MOST_CELLS)
        return FAIL_DAMAGED(decoder->err, "its rows hold more than %d cells", MOST_CELLS);
    enum record_kind kind = is_insert ? RECORD_INSERT : mask ? RECORD_UPDATE : RECORD_DELETE;
    struct record *record = transform_add_record(decoder->transform, edit, kind, decoder->err);
    if (!record)
        return false;
    record->columns = is_insert ? 0 : mask;
    bool has_data = false;
    for (size_t i = 0; i < count; i++) {
        if (record_has(record, shape, i) && !read_cell(decoder, stream, edit, i, &record->cells[i]))
            return false;
        has_data |= shape.columns[i].kind == COLUMN_BINARY && record->cells[i];
    }
    return !has_data || find_data(decoder, edit, record);
}

static bool read_records(struct decoder *decoder, const struct blob *content,
                         struct table_edit *edit)
{
    if (content->size > MOST_BYTES)
        return FAIL_DAMAGED(decoder->err, "the changes to table %s have more than %d bytes",
                            edit->name, MOST_BYTES);
    size_t size = (size_t)content->size;
    uint8_t *bytes = mem_new(size, 1, decoder->err);
    bool ok = bytes && blob_read(content, 0, bytes, size, decoder->err);
    /* Whatever the string pool says of itself, each stream starts with the short forms. */
    struct stream stream = {cursor_over(bytes, size), 2, 2};
    while (ok && cursor_left(&stream.bytes)) {
        uint32_t mask = take(&stream, stream.mask_size);
        if (stream.bytes.overrun)
            ok = FAIL_DAMAGED(decoder->err, "the changes to table %s end inside a row", edit->name);
        else if (mask == MASK_LONG_STRINGS)
            stream.string_size = 3;
        else if (mask == MASK_LONG_MASKS)
            stream.mask_size = 4;
        else
            ok = read_record(decoder, &stream, edit, mask);
    }
    free(bytes);
    return ok;
}

/* The table's edit, which starts with the columns of the base and room for more. */
static struct table_edit *edit_of(struct decoder *decoder, const char *name)
{
    struct transform *transform = decoder->transform;
    struct error *err = decoder->err;
    if (!name || strlen(name) > LONGEST_NAME || transform->edits.count >= MOST_TABLES) {
        error_set(err, ERROR_DAMAGED, "it names no table, or too many");
        return NULL;
    }
    size_t known = map_get(&decoder->edit_by_name, map_key(name));
    if (known != NO_INDEX)
        return &transform->edits.at[known];
    const struct table *table = tableset_find(decoder->base, name);
    size_t count = table ? table->column_count : 0;
    if (count > TRANSFORM_MOST_COLUMNS) {
        error_set(err, ERROR_DAMAGED, "table %s has too many columns to be changed", name);
        return NULL;
    }
    struct column *columns =
        arena_new(&transform->arena, TRANSFORM_MOST_COLUMNS, sizeof *columns, err);
    if (!columns || !map_put(&decoder->edit_by_name, map_key(name), transform->edits.count, err))
        return NULL;
    for (size_t i = 0; i < count; i++)
        columns[i] = table->columns[i];
    return transform_add_edit(transform, name, (struct shape){columns, count}, err);
}

static bool take_table(struct decoder *decoder, const struct record *record)
{
    struct table_edit *edit = edit_of(decoder, record->cells[CATALOG_TABLE]);
    if (!edit)
        return false;
    if (edit->creates)
        return FAIL_DAMAGED(decoder->err, "it goes on to change the new table %s", edit->name);
    edit->creates = record->kind == RECORD_INSERT;
    if (!edit->creates) {
        edit->drops = true;
        edit->first_added = edit->shape.count = 0;
    }
    return true;
}

/* `positions` counts each table's rows of _Columns so far, for those that have no number. */
static bool take_column(struct decoder *decoder, const struct record *record, uint8_t *positions)
{
    const char *const *cells = record->cells;
    struct table_edit *edit = edit_of(decoder, cells[CATALOG_TABLE]);
    if (!edit)
        return false;
    if (record->kind == RECORD_DELETE && edit->drops)
        return true;
    int64_t number = ++positions[edit - decoder->transform->edits.at], type = 0;
    struct column column = {.name = cells[CATALOG_NAME]};
    if (record->kind != RECORD_INSERT || !column.name || strlen(column.name) > LONGEST_NAME ||
        !cells[CATALOG_TYPE] || !text_to_int(cells[CATALOG_TYPE], &type) ||
        !db_decode_type(type, &column) ||
        (cells[CATALOG_NUMBER] && !text_to_int(cells[CATALOG_NUMBER], &number)) || number < 1 ||
        number > (int64_t)LESSER(edit->shape.count + 1, TRANSFORM_MOST_COLUMNS))
        return FAIL_DAMAGED(decoder->err, "it changes a column of table %s in no known way",
                            edit->name);
    if ((size_t)number <= edit->shape.count) {
        const struct column *known = &edit->shape.columns[number - 1];
        return (known->kind == column.kind && db_cell_size(known, 2) == db_cell_size(&column, 2)) ||
               FAIL_DAMAGED(decoder->err, "column %s of table %s has another type in the package",
                            known->name, edit->name);
    }
    if (edit->first_added ? column.is_key : !edit->creates)
        return FAIL_DAMAGED(decoder->err, "table %s cannot take the column %s", edit->name,
                            column.name);
    /* The columns are the decoder's own copy. */
    ((struct column *)edit->shape.columns)[edit->shape.count++] = column;
    return true;
}

static bool read_catalog(struct decoder *decoder, struct table_edit *catalog)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(decoder->file, &cursor, &entry);)
        if (entry.kind == DB_ENTRY_TABLE && strcmp(entry.name, catalog->name) == 0)
            return read_records(decoder, entry.content, catalog);
    return true;
}

static bool read_schema(struct decoder *decoder)
{
    struct table_edit tables = {.name = "_Tables", .shape = catalog_tables_shape()};
    struct table_edit columns = {.name = "_Columns", .shape = catalog_columns_shape()};
    uint8_t positions[MOST_TABLES] = {0};
    bool ok = read_catalog(decoder, &tables) && read_catalog(decoder, &columns);
    for (size_t i = 0; ok && i < tables.records.count; i++)
        ok = take_table(decoder, &tables.records.at[i]);
    for (size_t i = 0; ok && i < columns.records.count; i++)
        ok = take_column(decoder, &columns.records.at[i], positions);
    for (size_t i = 0; ok && i < decoder->transform->edits.count; i++) {
        const struct table_edit *edit = &decoder->transform->edits.at[i];
        ok = !edit->creates || edit->shape.count ||
             FAIL_DAMAGED(decoder->err, "the new table %s has no columns", edit->name);
    }
    free(tables.records.at);
    free(columns.records.at);
    return ok;
}

static bool read_tables(struct decoder *decoder)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(decoder->file, &cursor, &entry);) {
        if (entry.kind != DB_ENTRY_TABLE || !entry.content->size ||
            strcmp(entry.name, "_Tables") == 0 || strcmp(entry.name, "_Columns") == 0)
            continue;
        struct table_edit *edit = edit_of(decoder, entry.name);
        if (!edit)
            return false;
        if (!edit->shape.count)
            return FAIL_DAMAGED(decoder->err, "it changes table %s, which the package lacks",
                                edit->name);
        if (!read_records(decoder, entry.content, edit))
            return false;
    }
    return true;
}

bool transform_decode(struct transform *transform, const struct db *file,
                      const struct tableset *base, struct error *err)
{
    *transform = (struct transform){.flags = transform_flags(file), .codepage = db_codepage(file)};
    struct decoder decoder = {.transform = transform, .file = file, .base = base, .err = err};
    bool ok = read_schema(&decoder) && read_tables(&decoder);
    map_free(&decoder.edit_by_name);
    return ok;
}
