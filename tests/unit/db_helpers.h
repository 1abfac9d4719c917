/* Tables from short .idt texts, and back. */
#ifndef TESTS_DB_HELPERS_H
#define TESTS_DB_HELPERS_H

#include "db/idt.h"
#include "scratch_tree.h"

#include <string.h>

static struct error err;

/* Both show the whole error when they fail. */
#define assert_ok(call) assert_string_equal((call) ? "no error" : err.text, "no error")
#define assert_error_has(words)                                                                    \
    assert_string_equal(strstr(err.text, words) ? (words) : err.text, words)

static inline bool add_idt(struct db *db, const char *text)
{
    return idt_read_file(db, "t", "T.idt", (const uint8_t *)text, strlen(text), &err);
}

static inline const char *cell(struct db *db, const char *table, size_t row, size_t column)
{
    const struct table *found = tableset_find(db_tables(db), table);
    assert_non_null(found);
    assert_true(row < found->row_count);
    const char *text = table_text(found, row, column);
    return text ? text : "(null)";
}

#endif
