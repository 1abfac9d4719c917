#include "db/idt.h"

#include "base/text.h"

#include <string.h>

enum { WIDEST_TEXT = 255, LAST_CODEPAGE = 65535 };

/* One of the three lines, as trimmed and unquoted words. */
struct words {
    const char *at[DB_MAX_COLUMNS + 2];
    size_t count, number;
    size_t padding; /* blank cells after them */
    bool has_quotes;
};

static bool read_words(struct idt_lines *lines, struct arena *arena, struct words *words,
                       struct error *err)
{
    struct idt_line line;
    *words = (struct words){.number = lines->number + 1};
    if (!idt_next_line(lines, &line))
        return FAIL_DAMAGED(err, "the file ends early; an .idt file starts with three lines: the "
                                 "column names, their types, and the table's name with its keys");
    words->number = line.number;
    if (line.filled > COUNT_OF(words->at))
        return FAIL_DAMAGED(err, "there are more than %d columns; remove some", DB_MAX_COLUMNS);
    words->padding = line.count - line.filled;
    struct buf value = {0};
    bool ok = true;
    for (; ok && words->count < line.filled; words->count++) {
        struct idt_span cell = idt_trim(line.cells[words->count]);
        words->has_quotes |= idt_is_quoted(cell);
        idt_value(cell, true, &value);
        words->at[words->count] = arena_text(arena, buf_text(&value), err);
        ok = words->at[words->count] && buf_ok(&value, err);
    }
    buf_free(&value);
    return ok;
}

static size_t find_column(const struct idt_header *header, const char *name)
{
    for (size_t i = 0; i < header->column_count; i++)
        if (strcmp(header->columns[i].name, name) == 0)
            return i;
    return NO_INDEX;
}

static bool take_names(struct idt_header *header, const struct words *names, struct error *err)
{
    if (names->count > DB_MAX_COLUMNS)
        return FAIL_DAMAGED(err, "there are more than %d columns; remove some", DB_MAX_COLUMNS);
    if (names->count == 1 && strpbrk(names->at[0], " ,;|"))
        return FAIL_DAMAGED(err, "this line has no tab; an .idt file starts with its column "
                                 "names, and has tabs between cells");
    for (size_t i = 0; i < names->count; i++) {
        if (!names->at[i][0])
            return FAIL_DAMAGED(err, "column %zu has no name; name it or remove it", i + 1);
        if (find_column(header, names->at[i]) != NO_INDEX)
            return FAIL_DAMAGED(err, "two columns are named %.100s; remove one", names->at[i]);
        header->columns[header->column_count++] = (struct column){.name = names->at[i]};
    }
    return true;
}

/* A letter for the kind, in upper case where null is allowed, and a width. */
static bool take_type(struct column *column, const char *type)
{
    int64_t width = 0;
    if (!type[0] || !text_to_int(type + 1, &width) || width < 0 || width > WIDEST_TEXT)
        return false;
    uint32_t letter = text_lower((unsigned char)type[0]);
    column->is_nullable = letter != (unsigned char)type[0];
    column->is_localizable = letter == 'l';
    switch (letter) {
    case 's':
    case 'l':
        column->kind = COLUMN_TEXT;
        column->width = (unsigned)width;
        return true;
    case 'i':
        column->kind = COLUMN_INTEGER;
        column->width = (unsigned)width;
        return width == 1 || width == 2 || width == 4;
    case 'v':
        column->kind = COLUMN_BINARY;
        return true;
    default:
        return false;
    }
}

static bool take_types(struct idt_header *header, const struct words *types, struct error *err)
{
    for (size_t i = 0; i < LESSER(types->count, header->column_count); i++)
        if (!take_type(&header->columns[i], types->at[i]))
            return FAIL_DAMAGED(err,
                                "\"%.100s\" is not a column type; the line after the column "
                                "names holds types such as s72, L255, i2, I4 or v0",
                                types->at[i]);
    return types->count == header->column_count ||
           FAIL_DAMAGED(err, "there are %zu types for %zu columns; give each column one",
                        types->count, header->column_count);
}

/* Returns how many words the code page takes: 0 or 1. */
static size_t take_codepage(struct idt_header *header, const struct words *title)
{
    int64_t number = 0;
    if (title->count < 2 || !text_to_int(title->at[0], &number) || number < 0 ||
        number > LAST_CODEPAGE)
        return 0;
    header->codepage = (int)number;
    return 1;
}

static bool take_title(struct idt_header *header, const struct words *title, struct error *err)
{
    size_t at = take_codepage(header, title);
    header->name = at < title->count ? title->at[at++] : "";
    if (!idt_is_file_name(header->name) || (header->name[0] >= '0' && header->name[0] <= '9'))
        return FAIL_DAMAGED(err,
                            "\"%.100s\" is not a table's name; the line after the types holds the "
                            "name and the key columns",
                            header->name);
    if (at == title->count)
        return FAIL_DAMAGED(err, "table %.100s has no key; list its key columns after its name",
                            header->name);
    for (; at < title->count; at++) {
        size_t key = find_column(header, title->at[at]);
        if (key == NO_INDEX)
            return FAIL_DAMAGED(err,
                                "the key \"%.100s\" is not a column; the line after the types "
                                "holds the table's name and its key columns",
                                title->at[at]);
        header->columns[key].is_key = true;
    }
    return true;
}

static bool read_header(struct idt_lines *lines, struct arena *arena, struct idt_header *header,
                        struct words *words, struct error *err)
{
    if (!read_words(lines, arena, words, err))
        return false;
    if (words->count == 2 && text_same_caseless(words->at[1], CODEPAGE_TABLE)) {
        header->name = CODEPAGE_TABLE;
        return take_codepage(header, words) ||
               FAIL_DAMAGED(err, "\"%.100s\" is not a code page; write a number such as 1252",
                            words->at[0]);
    }
    if (!take_names(header, words, err) || !read_words(lines, arena, words, err) ||
        !take_types(header, words, err) || !read_words(lines, arena, words, err))
        return false;
    header->is_quoted = words->has_quotes;
    header->is_padded = words->padding > 0;
    header->needs_no_padding = words->count >= header->column_count;
    return take_title(header, words, err);
}

bool idt_read_header(struct idt_lines *lines, const char *path, struct arena *arena,
                     struct idt_header *header, struct error *err)
{
    struct words words;
    *header = (struct idt_header){.codepage = DB_UNKNOWN};
    bool ok = read_header(lines, arena, header, &words, err);
    header->name_line = words.number;
    if (!ok && err->kind != ERROR_MEMORY)
        error_locate(err, "%s:%zu", path, words.number);
    return ok;
}
