/* From edits to the streams and the summary of a transform. */
#include "patch/transform.h"

#include "base/codepage.h"
#include "base/text.h"
#include "db/storage.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { LAST_SHORT_STRING = 0xFFFF, OLDEST_PAGE_COUNT = 100 };

/* The size of a string's number is known only once all are counted, so values wait here. */
struct value {
    uint32_t number;
    uint8_t size; /* 0 for a string */
};

struct stream {
    const char *table;
    VEC(struct value) values;
};

struct encoder {
    struct db *file;
    VEC(struct stream) streams;
    uint32_t last_string;
    bool is_ascii;
    struct error *err;
};

static bool add_value(struct encoder *encoder, uint32_t number, unsigned size)
{
    struct stream *stream = &encoder->streams.at[encoder->streams.count - 1];
    return VEC_PUSH(&stream->values, ((struct value){number, (uint8_t)size}), encoder->err);
}

static bool add_cell(struct encoder *encoder, const struct column *column, const char *text)
{
    uint32_t number = text != NULL;
    if (column->kind != COLUMN_TEXT)
        return (!text || column->kind == COLUMN_BINARY ||
                db_store_integer(column, text, &number, encoder->err)) &&
               add_value(encoder, number, db_cell_size(column, 2));
    if (!db_add_string(encoder->file, text, &number, encoder->err))
        return false;
    encoder->is_ascii = encoder->is_ascii && (!text || text_is_ascii(text));
    encoder->last_string = GREATER(encoder->last_string, number);
    return add_value(encoder, number, 0);
}

static bool add_record(struct encoder *encoder, const char *table, struct shape shape,
                       const struct record *record)
{
    uint32_t mask = record->kind == RECORD_INSERT
                        ? (uint32_t)shape.count << MASK_COUNT_SHIFT | MASK_INSERT
                        : record->columns;
    bool ok = add_value(encoder, mask, sizeof(uint16_t));
    for (size_t i = 0; ok && i < shape.count; i++)
        ok =
            !record_has(record, shape, i) || add_cell(encoder, &shape.columns[i], record->cells[i]);
    if (ok && !record->data)
        return true;
    struct buf key = {0};
    buf_printf(&key, "%s%c", table, ok ? '.' : ' ');
    cells_add_key(shape, record->cells, ok ? '.' : '/', &key);
    if (!ok && encoder->err->kind == ERROR_FAILED)
        error_locate(encoder->err, "%.300s", buf_text(&key));
    ok = ok && buf_ok(&key, encoder->err) &&
         db_put_stream(encoder->file, buf_text(&key), record->data, encoder->err);
    buf_free(&key);
    return ok;
}

static bool start_stream(struct encoder *encoder, const char *table)
{
    return VEC_PUSH(&encoder->streams, ((struct stream){.table = table}), encoder->err);
}

static bool add_table_list(struct encoder *encoder, const struct transform *transform)
{
    bool ok = start_stream(encoder, "_Tables");
    for (size_t i = 0; ok && i < transform->edits.count; i++) {
        const struct table_edit *edit = &transform->edits.at[i];
        const char *cells[] = {edit->name};
        struct record drop = {.kind = RECORD_DELETE, .cells = cells};
        struct record create = {.kind = RECORD_INSERT, .cells = cells};
        ok = (!edit->drops || add_record(encoder, "_Tables", catalog_tables_shape(), &drop)) &&
             (!edit->creates || add_record(encoder, "_Tables", catalog_tables_shape(), &create));
    }
    return ok;
}

static bool add_column_list(struct encoder *encoder, const struct transform *transform)
{
    bool ok = start_stream(encoder, "_Columns");
    for (size_t i = 0; ok && i < transform->edits.count; i++) {
        const struct table_edit *edit = &transform->edits.at[i];
        for (size_t at = edit->first_added; ok && at < edit->shape.count; at++) {
            const struct column *column = &edit->shape.columns[at];
            char number[24], type[24];
            snprintf(number, sizeof number, "%u", (unsigned)at + 1);
            snprintf(type, sizeof type, "%" PRId64, db_encode_type(column));
            /* The columns of a new table are numbered by their order. */
            const char *cells[] = {edit->name, edit->creates ? NULL : number, column->name, type};
            ok = add_record(encoder, "_Columns", catalog_columns_shape(),
                            &(struct record){.kind = RECORD_INSERT, .cells = cells});
        }
    }
    return ok;
}

static bool add_edits(struct encoder *encoder, const struct transform *transform)
{
    bool ok = add_table_list(encoder, transform) && add_column_list(encoder, transform);
    for (size_t i = 0; ok && i < transform->edits.count; i++) {
        const struct table_edit *edit = &transform->edits.at[i];
        ok = start_stream(encoder, edit->name);
        for (size_t j = 0; ok && j < edit->records.count; j++)
            ok = add_record(encoder, edit->name, edit->shape, &edit->records.at[j]);
    }
    return ok;
}

static bool put_stream(const struct encoder *encoder, const struct stream *stream)
{
    unsigned string_size = encoder->last_string > LAST_SHORT_STRING ? 3 : 2;
    struct buf bytes = {0};
    if (string_size == 3)
        buf_add_le16(&bytes, MASK_LONG_STRINGS);
    for (size_t i = 0; i < stream->values.count; i++) {
        const struct value *value = &stream->values.at[i];
        for (unsigned byte = 0; byte < (value->size ? value->size : string_size); byte++)
            buf_add_u8(&bytes, (uint8_t)(value->number >> 8 * byte));
    }
    bool ok =
        buf_ok(&bytes, encoder->err) &&
        db_put_table_stream(encoder->file, stream->table, bytes.data, bytes.size, encoder->err);
    buf_free(&bytes);
    return ok;
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static bool set_number(struct db *file, int id, int64_t value, struct error *err)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, value);
    return db_set_property(file, id, text, err);
}

static bool add_summary(struct db *file, const struct transform_ends *ends, uint32_t flags,
                        struct error *err)
{
    const struct identity *from = &ends->from, *to = &ends->to;
    flags |= EXCUSE_ROW_EXISTS | EXCUSE_DELETED_ROW_MISSING | EXCUSE_TABLE_EXISTS |
             EXCUSE_UPDATED_ROW_MISSING;
    flags |= from->product_code ? REQUIRE_PRODUCT_CODE : 0U;
    flags |= from->version ? REQUIRE_THREE_FIELDS | REQUIRE_EQUAL : 0U;
    flags |= from->upgrade_code ? REQUIRE_UPGRADE_CODE : 0U;
    struct buf products = {0};
    buf_printf(&products, "%s%s;%s%s;%s", or_empty(from->product_code), or_empty(from->version),
               or_empty(to->product_code), or_empty(to->version), or_empty(from->upgrade_code));
    bool ok = buf_ok(&products, err) && set_number(file, PID_CODEPAGE, CODEPAGE_WESTERN, err) &&
              db_set_property(file, PID_TEMPLATE, from->template ? from->template : ";", err) &&
              db_set_property(file, PID_LAST_AUTHOR, to->template ? to->template : ";", err) &&
              db_set_property(file, PID_PACKAGE_CODE, buf_text(&products), err) &&
              set_number(file, PID_PAGE_COUNT, ends->page_count, err) &&
              set_number(file, PID_CHARACTER_COUNT, flags, err);
    buf_free(&products);
    return ok;
}

static int64_t page_count_of(const struct db *db)
{
    const char *text = db_property(db, PID_PAGE_COUNT);
    int64_t count = 0;
    return text && text_to_int(text, &count) ? count : OLDEST_PAGE_COUNT;
}

struct transform_ends transform_ends_of(struct db *from, struct db *to)
{
    return (struct transform_ends){
        .from = identity_of(from),
        .to = identity_of(to),
        .old_codepage = db_codepage(from),
        .new_codepage = db_codepage(to),
        .page_count = GREATER(page_count_of(from), page_count_of(to)),
    };
}

/* Wine skips a patch's transform that excuses a change of code page, so ASCII goes without one. */
static unsigned choose_codepage(const struct transform_ends *ends, enum transform_use use,
                                bool is_ascii)
{
    if (is_ascii)
        return use == TRANSFORM_IN_PATCH ? CODEPAGE_NEUTRAL : ends->new_codepage;
    return ends->new_codepage ? ends->new_codepage : CODEPAGE_WESTERN;
}

struct db *transform_encode(const struct transform *transform, const struct transform_ends *ends,
                            enum transform_use use, struct observer *observer, struct error *err)
{
    struct encoder encoder = {.file = db_new(err), .is_ascii = true, .err = err};
    bool ok = encoder.file && db_make_file(encoder.file, DB_TRANSFORM, "the transform", err) &&
              add_edits(&encoder, transform);
    for (size_t i = 0; i < encoder.streams.count; i++) {
        struct stream *stream = &encoder.streams.at[i];
        ok = ok && (!stream->values.count || put_stream(&encoder, stream));
        free(stream->values.at);
    }
    free(encoder.streams.at);

    unsigned codepage = choose_codepage(ends, use, encoder.is_ascii);
    bool changes_codepage = codepage && ends->old_codepage && codepage != ends->old_codepage;
    uint32_t flags = transform->flags | (changes_codepage ? EXCUSE_CODEPAGE : 0U);
    if (ok && db_choose_codepage(encoder.file, (int)codepage, "the transform", observer, err) &&
        add_summary(encoder.file, ends, flags, err))
        return encoder.file;
    db_free(encoder.file);
    return NULL;
}
