/* An upper bound on the size of a package, without building it. */
#include "db/msi.h"

#include "base/text.h"

#include <string.h>

enum {
    LONG_REFERENCE = 3,
    LONG_STRING_ENTRY = 8,
    COLUMNS_ROW = 2 * LONG_REFERENCE + 2 * 2,
    NEW_PACKAGE_CODE = 64,
    SPARE_STREAMS = 64,
    /* No stream wastes more: its entry, a part sector, or the links of its mini sectors. */
    STREAM_OVERHEAD = 128 + 512,
};

static uint64_t new_string_room(const char *text)
{
    /* In GB18030 a character that takes two bytes of UTF-8 can take four. */
    return LONG_STRING_ENTRY + strlen(text) * (text_is_ascii(text) ? 1 : 2);
}

/* Its stream, its rows in _Tables and _Columns, and the strings that it adds. */
static uint64_t table_room(const struct strings *strings, const struct table *table)
{
    uint64_t room = STREAM_OVERHEAD + LONG_REFERENCE + new_string_room(table->name);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct column *column = &table->columns[i];
        room += COLUMNS_ROW + new_string_room(column->name) +
                (uint64_t)table->row_count * db_cell_size(column, LONG_REFERENCE);
        const char *above = NULL;
        for (size_t row = 0; column->kind == COLUMN_TEXT && row < table->row_count; row++) {
            const char *text = table_text(table, row, i);
            if (text && text != above && !strings_id(strings, text))
                room += new_string_room(text);
            above = text;
        }
    }
    return room;
}

/* A summary that is made anew: a head, and for each property a place, a type and a size. */
static uint64_t new_summary_room(const struct table *summary)
{
    enum { SUMMARY_HEAD = 72, PROPERTY_HEAD = 16 };
    uint64_t room = SUMMARY_HEAD;
    for (size_t row = 0; row < summary->row_count; row++) {
        const char *value = table_text(summary, row, 1);
        room += value ? PROPERTY_HEAD + new_string_room(value) : 0;
    }
    return room;
}

/* All but the tables of the set and the strings. */
static uint64_t streams_room(const struct msi *msi)
{
    uint64_t room = compound_entry_room(msi->summary.size) + NEW_PACKAGE_CODE;
    if (msi->column_list)
        room += (uint64_t)msi->column_list->row_count * COLUMNS_ROW;
    for (size_t i = 0; i < msi->entries.count; i++) {
        const struct compound_entry *entry = &msi->entries.at[i];
        if (entry->depth != 1)
            room += compound_entry_room(entry->content ? entry->content->size : 0);
    }
    for (size_t i = 0; i < msi->streams.count; i++) {
        const struct stream *stream = msi->streams.at[i];
        if (stream->role != STREAM_REBUILT && stream->role != STREAM_REMOVED)
            room += compound_entry_room(stream->content ? stream->content->size : 0);
    }
    return room;
}

uint64_t db_size_bound(const struct db *db, uint64_t more)
{
    enum { SYSTEM_STREAMS = 5 }; /* the summary, two for the strings, _Tables and _Columns */
    if (!db->msi)
        return more;
    const struct table *media = tableset_find(&db->tables, "Media");
    uint64_t new_streams = SYSTEM_STREAMS + SPARE_STREAMS + (media ? media->row_count : 0);
    uint64_t room = more + new_streams * STREAM_OVERHEAD + streams_room(db->msi) +
                    strings_room(&db->msi->strings);
    if (db->msi->is_summary_new)
        room += new_summary_room(db->summary);
    for (size_t i = 0; i < db->tables.tables.count; i++)
        room += table_room(&db->msi->strings, db->tables.tables.at[i]);
    return compound_file_room(room);
}
