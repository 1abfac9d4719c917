#include "db/idt.h"

#include "base/text.h"

#include <string.h>

struct reader {
    struct db *db;
    struct table *table;
    const char *directory;
    struct idt_lines lines;
    const char *no_join_before; /* where the last vain search for the rest of a row stopped */
    bool unquote;
    struct map line_by_key;
    struct buf value;
    struct error *err;
};

static bool holds(struct idt_span cell, char mark)
{
    return memchr(cell.text, mark, cell.size) != NULL;
}

/* Whether a quoted cell shows that a spreadsheet saved the file. */
static bool betrays_spreadsheet(const struct idt_header *header, size_t column,
                                struct idt_span cell)
{
    struct idt_span inside = {cell.text + 1, cell.size - 2};
    if (header->is_quoted || header->columns[column].kind == COLUMN_INTEGER ||
        strcmp(header->name, "File") == 0 || strcmp(header->name, "Directory") == 0)
        return true;
    return header->is_padded ? holds(inside, '"') || holds(inside, ',') || holds(inside, ';')
                             : header->needs_no_padding && holds(inside, '"');
}

/*
 * Quotes mean nothing in an .idt file, and command lines are full of them. So they are taken for a
 * spreadsheet's only if all have its form, and one of them can hardly be anything else.
 */
static bool was_quoted(const struct idt_header *header, struct idt_lines lines)
{
    if (!holds((struct idt_span){lines.at, (size_t)(lines.end - lines.at)}, '"'))
        return false;
    bool is_shown = false;
    struct idt_line line;
    while (idt_next_line(&lines, &line)) {
        for (size_t i = 0; i < LESSER(line.count, header->column_count); i++) {
            if (!holds(line.cells[i], '"'))
                continue;
            if (!idt_is_quoted(line.cells[i]))
                return false;
            is_shown |= betrays_spreadsheet(header, i, line.cells[i]);
        }
    }
    return is_shown;
}

static const char *value_of(struct reader *reader, const struct idt_line *line, size_t column)
{
    struct idt_span cell = column < line->count ? line->cells[column] : (struct idt_span){"", 0};
    bool is_integer = reader->table->columns[column].kind == COLUMN_INTEGER;
    idt_value(is_integer ? idt_trim(cell) : cell, reader->unquote, &reader->value);
    return buf_text(&reader->value);
}

static bool is_sound_row(struct reader *reader, const struct idt_line *line)
{
    for (size_t i = 0; i < reader->table->column_count; i++) {
        const struct column *column = &reader->table->columns[i];
        const char *value = value_of(reader, line, i);
        int64_t number;
        if (*value ? column->kind == COLUMN_INTEGER && !text_to_int(value, &number)
                   : !column->is_nullable)
            return false;
    }
    return true;
}

/*
 * msidump writes the line breaks in a value as they are. A short line is joined with those after
 * it if none of them is a sound row alone, and together they make one with every tab in place.
 */
static void join_broken_row(struct reader *reader, struct idt_line *line)
{
    const struct table *table = reader->table;
    if (line->count >= table->column_count || line->whole.text < reader->no_join_before ||
        table->columns[line->count - 1].kind != COLUMN_TEXT)
        return;
    struct idt_lines ahead = reader->lines;
    struct idt_line next;
    size_t count = line->count;
    bool has_text = false;
    const char *end = line->whole.text;
    /* The piece that ends the value may be only tabs, so blank lines count here. */
    while (count < table->column_count && idt_take_line(&ahead, &next)) {
        if (next.filled && is_sound_row(reader, &next)) {
            reader->no_join_before = next.whole.text;
            return;
        }
        has_text |= next.filled > 0;
        count += next.count - 1;
        end = next.whole.text + next.whole.size;
    }
    reader->no_join_before = ahead.at;
    if (count != table->column_count)
        return;
    idt_split((struct idt_span){line->whole.text, (size_t)(end - line->whole.text)}, &next);
    /* A row that only lost its last tabs, before a row of empty cells, gains no line break. */
    if ((has_text || !is_sound_row(reader, line)) && is_sound_row(reader, &next)) {
        next.number = line->number;
        *line = next;
        reader->lines = ahead;
    }
}

static bool expect_kind(const char *path, enum os_kind kind, struct error *err)
{
    struct os_stat stat;
    if (!os_stat_link(path, &stat, err))
        return false;
    if (stat.kind == OS_LINK)
        return FAIL(err, "%s is a symbolic link, which may lead out of the directory; use a copy",
                    path);
    return stat.kind == kind ||
           FAIL(err, "a binary cell needs the %s %s; put it there, or remove the row",
                kind == OS_FILE ? "file" : "directory", path);
}

/* Finds the file of a binary cell. */
static bool attach_file(struct db *db, const char *directory, const char *table, const char *cell,
                        struct error *err)
{
    if (!idt_is_file_name(cell))
        return FAIL_DAMAGED(err,
                            "the binary cell \"%.200s\" is no plain file name; name a file that "
                            "lies in the directory %s",
                            cell, table);
    struct attachment attachment = {.name = arena_path(&db->arena, table, cell, err)};
    if (!attachment.name)
        return false;
    struct hash key = db_attachment_key(table, cell);
    if (map_get(&db->attachment_by_name, key) != NO_INDEX)
        return true;
    const char *folder = arena_path(&db->arena, directory, table, err);
    const char *path = folder ? arena_path(&db->arena, folder, cell, err) : NULL;
    if (!path || !expect_kind(folder, OS_DIRECTORY, err) || !expect_kind(path, OS_FILE, err))
        return false;
    attachment.content = blob_of_file(&db->arena, path, err);
    return attachment.content && VEC_PUSH(&db->inputs, path, err) &&
           map_put(&db->attachment_by_name, key, db->attachments.count, err) &&
           VEC_PUSH(&db->attachments, attachment, err);
}

static bool read_cell(struct reader *reader, const struct idt_line *line, size_t row, size_t index)
{
    const struct column *column = &reader->table->columns[index];
    struct error *err = reader->err;
    const char *value = value_of(reader, line, index);
    int64_t number = 0;
    if (!buf_ok(&reader->value, err))
        return false;
    /* An author may leave sizes and sequence numbers for cabgen to fill. */
    if (index >= line->count && !column->is_nullable && column->kind != COLUMN_INTEGER)
        return FAIL_DAMAGED(err,
                            "the line ends before its %s; put tabs between cells, and write a "
                            "line break inside a value as the bytes 17 and 25",
                            column->name);
    if (!*value)
        return true;
    if (column->kind == COLUMN_INTEGER)
        return text_to_int(value, &number)
                   ? table_set_int(reader->table, row, index, number, err)
                   : FAIL_DAMAGED(err, "%s is \"%.100s\", which is no integer; write only digits",
                                  column->name, value);
    return (column->kind != COLUMN_BINARY ||
            attach_file(reader->db, reader->directory, reader->table->name, value, err)) &&
           table_set(reader->table, row, index, value, err);
}

static bool claim_key(struct reader *reader, size_t row, size_t line_number)
{
    struct buf *text = &reader->value;
    buf_cut(text, 0);
    table_add_key(reader->table, row, '\0', text);
    if (!buf_ok(text, reader->err))
        return false;
    struct hash key = hash_of(buf_text(text), text->size);
    size_t earlier = map_get(&reader->line_by_key, key);
    if (earlier == NO_INDEX)
        return map_put(&reader->line_by_key, key, line_number, reader->err);
    buf_cut(text, 0);
    table_add_key(reader->table, row, '/', text);
    return buf_ok(text, reader->err) &&
           FAIL_DAMAGED(reader->err,
                        "the key \"%.200s\" is also on line %zu; remove one row or change its key",
                        buf_text(text), earlier);
}

static bool read_row(struct reader *reader, const struct idt_line *line)
{
    struct table *table = reader->table;
    if (line->filled > table->column_count)
        return FAIL_DAMAGED(reader->err,
                            "there are %zu cells for %zu columns; remove the extra tabs, and "
                            "write a tab inside a value as the byte 16",
                            line->filled, table->column_count);
    if (!db_admit_rows(reader->db, table, 1, reader->err))
        return false;
    size_t row = table_add_row(table, reader->err);
    bool ok = row != NO_INDEX;
    for (size_t i = 0; ok && i < table->column_count; i++)
        ok = read_cell(reader, line, row, i);
    return ok && claim_key(reader, row, line->number);
}

bool idt_read_rows(struct db *db, struct table *table, struct idt_lines lines,
                   const struct idt_header *header, const char *directory, const char *path,
                   struct error *err)
{
    struct reader reader = {
        .db = db,
        .table = table,
        .directory = directory,
        .lines = lines,
        .no_join_before = lines.at,
        .unquote = was_quoted(header, lines),
        .err = err,
    };
    struct idt_line line;
    bool ok = true;
    while (ok && idt_next_line(&reader.lines, &line)) {
        join_broken_row(&reader, &line);
        ok = read_row(&reader, &line);
        if (!ok && err->kind != ERROR_MEMORY)
            error_locate(err, "%s:%zu", path, line.number);
    }
    map_free(&reader.line_by_key);
    buf_free(&reader.value);
    return ok;
}
