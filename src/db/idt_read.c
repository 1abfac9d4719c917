/* A directory of .idt files: which files, and in which encoding each one is. */
#include "db/idt.h"

#include "base/codepage.h"
#include "base/text.h"

#include <string.h>

enum { DOS_END_OF_FILE = 0x1A };

struct file {
    const char *name, *path;
    struct buf text;
    bool is_unicode; /* by its byte order mark, or as UTF-16 */
    struct idt_header header;
    struct idt_lines rows;
    struct arena arena;
};

static size_t line_at(const char *text, size_t offset)
{
    size_t number = 1;
    for (size_t i = 0; i < offset; i++)
        number += text[i] == '\n' || (text[i] == '\r' && text[i + 1] != '\n');
    return number;
}

/* The line of the first byte that is not UTF-8 or, with `ascii`, not ASCII; else 0. */
static size_t first_odd_line(const char *text, bool ascii)
{
    for (const char *at = text; *at;) {
        const char *start = at;
        if ((unsigned char)*at < 0x80)
            at++;
        else if (ascii || text_next(&at) >= TEXT_RAW_BYTE)
            return line_at(text, (size_t)(start - text));
    }
    return 0;
}

static bool read_header(struct file *file, struct error *err)
{
    const char *text = buf_text(&file->text);
    file->rows = (struct idt_lines){text, text + file->text.size, 0};
    return idt_read_header(&file->rows, file->path, &file->arena, &file->header, err);
}

static bool load(struct file *file, const uint8_t *bytes, size_t size, struct error *err)
{
    struct buf *text = &file->text;
    if (!codepage_read_saved(bytes, size, text, &file->is_unicode, err)) {
        if (err->kind != ERROR_MEMORY)
            error_locate(err, "%s:%zu", file->path, line_at(buf_text(text), text->size));
        return false;
    }
    /* msidump ends _ForceCodepage.idt with a NUL. */
    while (text->size &&
           (!text->data[text->size - 1] || text->data[text->size - 1] == DOS_END_OF_FILE))
        buf_cut(text, text->size - 1);
    size_t length = strlen(buf_text(text));
    if (length < text->size)
        return FAIL_DAMAGED(err, "%s:%zu: there is a NUL byte; save the table as plain text",
                            file->path, line_at(buf_text(text), length));
    return read_header(file, err);
}

static bool decode(struct file *file, unsigned number, struct error *err)
{
    struct codepage *codepage = codepage_open(number, err);
    if (!codepage) {
        if (err->kind != ERROR_MEMORY)
            error_locate(err, "%s:%zu", file->path, file->header.name_line);
        return false;
    }
    /* The converter asks for four times its input, so it gets whole lines, a few at a time. */
    enum { PIECE_SIZE = 64 * 1024 };
    const char *text = buf_text(&file->text);
    struct buf decoded = {0};
    bool exact = true;
    for (size_t at = 0, end; exact && at < file->text.size; at = end) {
        end = LESSER(at + PIECE_SIZE, file->text.size);
        end += strcspn(text + end, "\r\n");
        exact = codepage_decode(codepage, text + at, end - at, &decoded);
    }
    codepage_free(codepage);
    buf_free(&file->text);
    file->text = decoded;
    if (!buf_ok(&decoded, err))
        return false;
    if (!exact || strlen(buf_text(&decoded)) < decoded.size)
        return FAIL_DAMAGED(err,
                            "%s:%zu: the text is not in code page %u; correct the number, or save "
                            "the file as UTF-8 with a byte order mark",
                            file->path, line_at(buf_text(&decoded), decoded.size), number);
    return read_header(file, err);
}

/* msidump writes the summary in the code page of its first property. */
static unsigned summary_codepage(struct idt_lines rows)
{
    struct idt_line line;
    while (idt_next_line(&rows, &line)) {
        if (line.filled == 2 && strtoll(line.cells[0].text, NULL, 10) == PID_CODEPAGE) {
            uint16_t number = (uint16_t)strtoll(line.cells[1].text, NULL, 10);
            return number ? number : CODEPAGE_WESTERN;
        }
    }
    return CODEPAGE_WESTERN;
}

static bool make_utf8(struct db *db, struct file *file, struct error *err)
{
    size_t foreign_line = first_odd_line(buf_text(&file->text), true);
    if (!foreign_line)
        return true;
    bool is_utf8 = text_is_utf8(buf_text(&file->text));
    unsigned number = (unsigned)GREATER(file->header.codepage, 0);
    if (file->is_unicode) {
        number = CODEPAGE_UTF8;
    } else if (idt_is_ambiguous(buf_text(&file->text), number)) {
        return FAIL_DAMAGED(err,
                            "%s:%zu: the text looks like UTF-8, but line %zu says code page %u; "
                            "remove that number, or save the file with a byte order mark",
                            file->path, foreign_line, file->header.name_line, number);
    } else if (!number && !is_utf8 && strcmp(file->header.name, SUMMARY_TABLE) == 0) {
        number = db->summary_file_page = summary_codepage(file->rows);
    } else if (!number && !is_utf8 && db->codepage_file) {
        number = db->read_codepage;
    }
    if (number && number != CODEPAGE_UTF8 && !decode(file, number, err))
        return false;
    size_t bad_line = first_odd_line(buf_text(&file->text), false);
    return !bad_line ||
           FAIL_DAMAGED(err,
                        "%s:%zu: the text is not UTF-8; save the file as UTF-8, or put its code "
                        "page and a tab before the table's name on line %zu",
                        file->path, bad_line, file->header.name_line);
}

static bool take_codepage(struct db *db, const struct file *file, struct error *err)
{
    const struct idt_header *header = &file->header;
    if (header->codepage <= 0 || strcmp(header->name, SUMMARY_TABLE) == 0)
        return true;
    if (db->read_codepage && db->read_codepage != (unsigned)header->codepage)
        return FAIL_DAMAGED(err,
                            "%s:%zu: the code page is %d, but another table says %u; a package "
                            "has only one, so make them agree",
                            file->path, header->name_line, header->codepage, db->read_codepage);
    db->codepage = db->read_codepage = (unsigned)header->codepage;
    return true;
}

static const char *file_of_table(const struct db *db, const char *name)
{
    for (size_t i = 0; i < db->origins.count; i++)
        if (strcmp(db->tables.tables.at[i]->name, name) == 0)
            return db->origins.at[i].file_name;
    return strcmp(name, CODEPAGE_TABLE) == 0 ? db->codepage_file : NULL;
}

static bool add_table(struct db *db, struct file *file, const char *directory, struct error *err)
{
    const struct idt_header *header = &file->header;
    const char *other = file_of_table(db, header->name);
    if (other)
        return FAIL_DAMAGED(err, "%s:%zu: table %s is also in %s; remove one of the files",
                            file->path, header->name_line, header->name, other);
    if (header->column_count == 0) {
        db->codepage_file = file->name;
        return true;
    }
    struct table *table =
        tableset_add(&db->tables, header->name, header->columns, header->column_count, err);
    if (!table || !idt_read_rows(db, table, file->rows, header, directory, file->path, err))
        return false;
    if (strcmp(table->name, SUMMARY_TABLE) == 0 && table->column_count == 2)
        db->summary = table;
    return db_note_origin(db, file->name, err);
}

bool idt_read_file(struct db *db, const char *directory, const char *name, const uint8_t *bytes,
                   size_t size, struct error *err)
{
    struct file file = {.name = name, .path = arena_path(&db->arena, directory, name, err)};
    bool ok = file.path && VEC_PUSH(&db->inputs, file.path, err) && load(&file, bytes, size, err) &&
              make_utf8(db, &file, err) && take_codepage(db, &file, err) &&
              add_table(db, &file, directory, err);
    buf_free(&file.text);
    arena_free(&file.arena);
    return ok;
}

static bool read_named(struct db *db, const char *directory, const char *name, struct error *err)
{
    struct buf bytes = {0};
    const char *path = arena_path(&db->arena, directory, name, err);
    bool ok =
        path && os_read_file(path, DB_MAX_TABLE_BYTES, &bytes, err) &&
        idt_read_file(db, directory, name, (const uint8_t *)buf_text(&bytes), bytes.size, err);
    buf_free(&bytes);
    return ok;
}

bool idt_read_directory(struct db *db, const char *directory, struct error *err)
{
    os_names names = {0};
    bool ok = os_list(directory, &db->arena, &names, err);
    /* The code page comes first, since other files may be written in it. */
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; ok && i < names.count; i++) {
            const char *name = names.at[i];
            bool is_codepage = text_same_caseless(name, CODEPAGE_TABLE ".idt");
            if (name[0] != '.' && text_ends_with_caseless(name, ".idt") &&
                is_codepage == (pass == 0))
                ok = read_named(db, directory, name, err);
        }
    }
    free(names.at);
    return ok && (db->inputs.count ||
                  FAIL(err, "%s: there is no .idt file here; name the directory of the tables",
                       directory));
}
