#include "db/idt.h"

#include "base/bytes.h"
#include "base/text.h"
#include "db/cell_encoder.h"

#include <inttypes.h>
#include <string.h>

struct writer {
    struct db *db;
    struct db_files files;
    bool microsoft_dialect;
    bool has_foreign_text; /* in a table other than the summary */
    struct map written;    /* names of files */
    struct arena arena;
    struct error *err;

    /* The table at hand */
    struct buf text;
    struct cell_encoder encoder;
    bool as_utf8;
};

static bool write_file(struct writer *writer, const char *name, const struct blob *content)
{
    if (map_get(&writer->written, map_key(name)) != NO_INDEX)
        return FAIL(writer->err,
                    "%s: two tables would be written to it; name each file after "
                    "the table that it holds",
                    name);
    return map_put(&writer->written, map_key(name), 0, writer->err) &&
           writer->files.write(writer->files.context, name, content, writer->err);
}

static bool write_text(struct writer *writer, const char *name)
{
    if (!name || !buf_ok(&writer->text, writer->err))
        return false;
    const struct blob *content =
        blob_of_memory(&writer->arena, name, writer->text.data, writer->text.size, writer->err);
    return content && write_file(writer, name, content);
}

static void add_escaped(struct buf *out, const void *bytes, size_t size)
{
    size_t start = out->size;
    buf_add(out, bytes, size);
    for (size_t at = start; at < out->size; at++) {
        uint8_t *byte = &out->data[at];
        for (size_t i = 0; *byte < ' ' && IDT_CONTROLS[i]; i++)
            if (*byte == (uint8_t)IDT_CONTROLS[i])
                *byte = (uint8_t)IDT_STAND_INS[i];
        if (!*byte)
            *byte = CELL_NUL;
    }
}

static bool add_value(struct writer *writer, const char *text)
{
    /* UTF-8 must fit the code page too, or msibuild crashes on it. */
    bool is_ascii = text_is_ascii(text);
    if (!is_ascii && !cell_encode(&writer->encoder, text, writer->err))
        return false;
    if (is_ascii || writer->as_utf8)
        add_escaped(&writer->text, text, strlen(text));
    else
        add_escaped(&writer->text, writer->encoder.charset.bytes.data,
                    writer->encoder.charset.bytes.size);
    return true;
}

static void end_cell(struct writer *writer, const struct table *table, size_t column)
{
    buf_add_text(&writer->text, column + 1 < table->column_count ? "\t" : "\r\n");
}

static char type_letter(const struct column *column)
{
    const char *letters = column->kind == COLUMN_INTEGER  ? "iI"
                          : column->kind == COLUMN_BINARY ? "vV"
                          : column->is_localizable        ? "lL"
                                                          : "sS";
    return letters[column->is_nullable];
}

static bool add_header(struct writer *writer, const struct table *table, bool names_codepage)
{
    bool ok = true;
    for (size_t i = 0; ok && i < table->column_count; i++) {
        ok = add_value(writer, table->columns[i].name);
        end_cell(writer, table, i);
    }
    for (size_t i = 0; i < table->column_count; i++) {
        buf_printf(&writer->text, "%c%u", type_letter(&table->columns[i]), table->columns[i].width);
        end_cell(writer, table, i);
    }
    if (names_codepage)
        buf_printf(&writer->text, "%u\t", writer->encoder.charset.number);
    ok = ok && add_value(writer, table->name);
    for (size_t i = 0; ok && i < table->column_count; i++) {
        if (table->columns[i].is_key) {
            buf_add_u8(&writer->text, '\t');
            ok = add_value(writer, table->columns[i].name);
        }
    }
    buf_add_text(&writer->text, "\r\n");
    return ok;
}

/* In an .msi a binary cell names a stream, and that name may be no file's. */
static const char *file_of_stream(struct writer *writer, const char *stream)
{
    if (idt_is_file_name(stream) && text_is_ascii(stream))
        return arena_printf(&writer->arena, writer->err, "%s.ibd", stream);
    struct hash key = map_key(stream);
    return arena_printf(&writer->arena, writer->err, "%016" PRIx64 ".ibd", load_le64(key.bytes));
}

static bool add_binary(struct writer *writer, const struct table *table, const char *cell)
{
    const struct db *db = writer->db;
    const char *file = db->msi ? file_of_stream(writer, cell) : cell;
    const char *name = file ? arena_path(&writer->arena, table->name, file, writer->err) : NULL;
    if (!name)
        return false;
    size_t index = map_get(&db->attachment_by_name, db_attachment_key(table->name, cell));
    const struct blob *content =
        index == NO_INDEX ? db_stream(db, cell) : db->attachments.at[index].content;
    if (!content)
        return FAIL_DAMAGED(writer->err,
                            "the data of the binary cell %.200s is missing; remove its row from "
                            "table %s",
                            cell, table->name);
    return add_value(writer, file) && (map_get(&writer->written, map_key(name)) != NO_INDEX ||
                                       write_file(writer, name, content));
}

static bool add_rows(struct writer *writer, const struct table *table)
{
    for (size_t row = 0; row < table->row_count; row++) {
        for (size_t column = 0; column < table->column_count; column++) {
            const char *text = table_text(table, row, column);
            bool is_binary = table->columns[column].kind == COLUMN_BINARY;
            if (text && !(is_binary ? add_binary(writer, table, text) : add_value(writer, text)))
                return false;
            end_cell(writer, table, column);
        }
    }
    return true;
}

static bool is_all_ascii(const struct table *table)
{
    for (size_t column = 0; column < table->column_count; column++) {
        if (!text_is_ascii(table->columns[column].name))
            return false;
        for (size_t row = 0; row < table->row_count; row++) {
            const char *text = table_text(table, row, column);
            if (text && !text_is_ascii(text))
                return false;
        }
    }
    return text_is_ascii(table->name);
}

const struct table *db_table_beyond_ascii(const struct db *db)
{
    for (size_t i = 0; i < db->tables.tables.count; i++)
        if (db->tables.tables.at[i] != db->summary && !is_all_ascii(db->tables.tables.at[i]))
            return db->tables.tables.at[i];
    return NULL;
}

/* The summary's own code page if its text fits, else UTF-8. msibuild copies its bytes as they are.
 */
static bool open_summary_charset(struct writer *writer)
{
    const struct db *db = writer->db;
    const char *own = db_property(db, PID_CODEPAGE);
    unsigned number = db->summary_file_page;
    if (writer->microsoft_dialect && !number)
        number = own ? (uint16_t)strtoll(own, NULL, 10) : CODEPAGE_WESTERN;
    else if (!number)
        number = CODEPAGE_UTF8;
    writer->as_utf8 = false;
    bool fits = cell_encoder_open(&writer->encoder, db, number, writer->err);
    for (size_t row = 0; fits && row < db->summary->row_count; row++) {
        const char *text = table_text(db->summary, row, 1);
        fits = !text || cell_encode(&writer->encoder, text, writer->err);
    }
    if (fits || writer->err->kind == ERROR_MEMORY)
        return fits;
    charset_free(&writer->encoder.charset);
    return cell_encoder_open(&writer->encoder, db, CODEPAGE_UTF8, writer->err);
}

static bool write_table(struct writer *writer, const struct table *table, const char *file_name)
{
    const struct db *db = writer->db;
    if (!idt_is_file_name(table->name))
        return FAIL_DAMAGED(writer->err, "no file can be named after table \"%.100s\"; rename it",
                            table->name);
    if (!file_name)
        file_name = arena_printf(&writer->arena, writer->err, "%s.idt", table->name);
    bool is_ascii = is_all_ascii(table), ok = file_name != NULL;
    writer->has_foreign_text |= !is_ascii && table != db->summary;
    writer->as_utf8 = !writer->microsoft_dialect;
    if (ok && !is_ascii)
        ok = table == db->summary
                 ? open_summary_charset(writer)
                 : cell_encoder_open(&writer->encoder, db, db->codepage, writer->err);
    buf_cut(&writer->text, 0);
    bool names_codepage = writer->microsoft_dialect && !is_ascii;
    ok = ok && add_header(writer, table, names_codepage) && add_rows(writer, table) &&
         buf_ok(&writer->text, writer->err);
    if (ok && names_codepage &&
        idt_is_ambiguous(buf_text(&writer->text), writer->encoder.charset.number))
        ok = FAIL(writer->err,
                  "%s: in code page %u its text would pass for UTF-8; look for text that was "
                  "converted twice, or set IdtDialect = msitools",
                  file_name, writer->encoder.charset.number);
    ok = ok && write_text(writer, file_name);
    charset_free(&writer->encoder.charset);
    return ok;
}

static bool write_codepage(struct writer *writer)
{
    const struct db *db = writer->db;
    unsigned number = writer->has_foreign_text ? charset_effective(db->codepage) : db->codepage;
    bool is_in_a_header = writer->microsoft_dialect && writer->has_foreign_text;
    if (!db->codepage_file && (number == CODEPAGE_NEUTRAL || is_in_a_header))
        return true;
    buf_cut(&writer->text, 0);
    buf_printf(&writer->text, "\r\n\r\n%u\t" CODEPAGE_TABLE "\r\n", number);
    return write_text(writer, db->codepage_file ? db->codepage_file : CODEPAGE_TABLE ".idt");
}

bool db_write_idt(struct db *db, bool microsoft_dialect, struct db_files files, struct error *err)
{
    struct writer writer = {
        .db = db, .files = files, .microsoft_dialect = microsoft_dialect, .err = err};
    bool ok = true;
    for (size_t i = 0; ok && i < db->tables.tables.count; i++)
        ok = write_table(&writer, db->tables.tables.at[i],
                         i < db->origins.count ? db->origins.at[i].file_name : NULL);
    if (ok && db->msi && db->summary)
        ok = write_table(&writer, db->summary, NULL);
    ok = ok && write_codepage(&writer);
    buf_free(&writer.text);
    map_free(&writer.written);
    arena_free(&writer.arena);
    return ok;
}
