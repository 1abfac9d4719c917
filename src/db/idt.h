/* Tables as .idt text: tabs between cells, and three lines of names, types and keys. */
#ifndef DB_IDT_H
#define DB_IDT_H

#include "db/parts.h"

/* Inside a value, each of the first is written as the byte at its place in the second. */
#define IDT_CONTROLS "\b\t\n\f\r"
#define IDT_STAND_INS "\x1B\x10\x19\x18\x11"

/* A piece of the text; it does not end in a NUL. */
struct idt_span {
    const char *text;
    size_t size;
};

struct idt_line {
    struct idt_span whole; /* without its line break */
    size_t number;         /* from 1 */
    size_t count;          /* of cells, also those that `cells` has no room for */
    size_t filled;         /* up to the last cell that is not blank */
    struct idt_span cells[DB_MAX_COLUMNS + 2]; /* the third line holds a code page and a name too */
};

struct idt_lines {
    const char *at, *end;
    size_t number;
};

/* ---- idt_text.c ---- */

/* False at the end. Lines end in CRLF, LF or CR. The second passes over blank ones. */
bool idt_take_line(struct idt_lines *lines, struct idt_line *line);
bool idt_next_line(struct idt_lines *lines, struct idt_line *line);
void idt_split(struct idt_span whole, struct idt_line *line);
struct idt_span idt_trim(struct idt_span span);

/* Whether it has the form that a spreadsheet gives a cell: "a ""b"" c". */
bool idt_is_quoted(struct idt_span cell);

/* Replaces the content of `out` with the cell's value. */
void idt_value(struct idt_span cell, bool unquote, struct buf *out);

/*
 * Whether text that claims a Windows code page of one byte a character is all valid UTF-8, as it is
 * when an editor has saved it again. Nobody can tell which is meant. The text is not ASCII.
 */
bool idt_is_ambiguous(const char *text, unsigned codepage);

/* Whether a table or a binary cell can give its name to a file without leaving the directory. */
bool idt_is_file_name(const char *name);

/* ---- idt_header.c ---- */

struct idt_header {
    const char *name; /* CODEPAGE_TABLE has no columns */
    struct column columns[DB_MAX_COLUMNS];
    size_t column_count;
    int codepage;     /* DB_UNKNOWN when it names none */
    size_t name_line; /* the number of the line that holds the name */

    /* What a spreadsheet leaves on that line: it fills each line with tabs to the widest. */
    bool is_quoted, is_padded, needs_no_padding;
};

/* Errors name `path` and the line. */
bool idt_read_header(struct idt_lines *lines, const char *path, struct arena *arena,
                     struct idt_header *header, struct error *err);

/* ---- idt_rows.c ---- */

/* Reads the rest of UTF-8 text into the table. Binary cells are files below `directory`. */
bool idt_read_rows(struct db *db, struct table *table, struct idt_lines lines,
                   const struct idt_header *header, const char *directory, const char *path,
                   struct error *err);

/* ---- idt_read.c ---- */

bool idt_read_directory(struct db *db, const char *directory, struct error *err);

/* Adds the table that `bytes` hold, as if they were the file `name` in `directory`. */
bool idt_read_file(struct db *db, const char *directory, const char *name, const uint8_t *bytes,
                   size_t size, struct error *err);

#endif
