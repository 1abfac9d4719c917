#include "patch/streams.h"

#include "base/text.h"

#include "db/storage.h"
#include "patch/keys.h"

#include <string.h>

/* Signatures start with a control character, and a cell's stream with the name of its table. */
static bool has_owner(const struct edition *edition, const struct db_entry *entry)
{
    if (entry->kind != DB_ENTRY_STREAM)
        return entry->kind == DB_ENTRY_TABLE;
    const char *stream = entry->name;
    const struct model *model = edition->model;
    for (size_t i = 0; i < model->media.count; i++)
        if (model->media.at[i].is_embedded && text_same(model->media.at[i].cabinet, stream))
            return true;
    const char *dot = strchr(stream, '.');
    return (uint8_t)stream[0] < ' ' ||
           (dot && edition_table(edition, place_printf("%.*s", (int)(dot - stream), stream).text));
}

static bool same_strings(const struct db *a, const struct db *b)
{
    for (uint32_t number = 0;; number++) {
        const char *first, *second;
        bool has_more = db_string(a, number, &first);
        if (has_more != db_string(b, number, &second) || !text_same(first, second))
            return false;
        if (!has_more)
            return true;
    }
}

/* The summaries are left out, since their dates and versions differ in any two builds. */
static bool compare_entries(const struct db *a, const struct db *b, enum sameness *result,
                            struct error *err)
{
    struct db_entry first, second;
    size_t a_cursor = 0, b_cursor = 0;
    bool same = same_strings(a, b), is_nested = false;
    while (same) {
        bool has_more = db_next_entry(a, &a_cursor, &first);
        same = has_more == db_next_entry(b, &b_cursor, &second);
        if (!has_more || !same)
            break;
        same = first.kind == second.kind && strcmp(first.name, second.name) == 0;
        is_nested |= !first.content;
        if (same && first.content && !blob_compare(first.content, second.content, &same, err))
            return false;
    }
    *result = !same ? BYTES_DIFFER : is_nested ? BYTES_UNKNOWN : BYTES_SAME;
    return true;
}

/* A storage is mostly the transform for a language, but it may hold anything. */
static bool compare_storages(const struct db *from, const struct db *to, const char *name,
                             enum sameness *result, struct error *err)
{
    struct db *before = db_open_storage(from, name, err);
    struct db *after = before ? db_open_storage(to, name, err) : NULL;
    *result = BYTES_UNKNOWN;
    bool ok = after ? compare_entries(before, after, result, err)
                    : err->kind == ERROR_DAMAGED || err->kind == ERROR_FAILED;
    db_free(after);
    db_free(before);
    return ok;
}

/* Of an entry of `to` that `from` has too. */
static bool compare_entry(const struct db *from, const struct db *to, const struct db_entry *entry,
                          enum sameness *result, struct error *err)
{
    if (entry->kind == DB_ENTRY_STORAGE)
        return compare_storages(from, to, entry->name, result, err);
    const struct blob *old_content = db_stream(from, entry->name);
    bool same = false;
    bool ok = !old_content || blob_compare(old_content, entry->content, &same, err);
    *result = same ? BYTES_SAME : BYTES_DIFFER;
    return ok;
}

static struct hash entry_key(const struct db_entry *entry)
{
    return hash_pair(map_key(entry->name), hash_of(&entry->kind, sizeof entry->kind));
}

static bool index_entries(const struct db *db, struct map *entries, struct error *err)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(db, &cursor, &entry);)
        if (!map_put(entries, entry_key(&entry), 0, err))
            return false;
    return true;
}

static bool list_new(const struct edition *from, const struct edition *to,
                     const struct map *old_entries, stream_changes *changes, struct error *err)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(to->db, &cursor, &entry);) {
        if (has_owner(to, &entry))
            continue;
        struct stream_change change = {
            .name = entry.name,
            .is_storage = entry.kind == DB_ENTRY_STORAGE,
            .is_in_old = map_get(old_entries, entry_key(&entry)) != NO_INDEX,
            .is_in_new = true,
        };
        enum sameness result = BYTES_DIFFER;
        if (change.is_in_old && !compare_entry(from->db, to->db, &entry, &result, err))
            return false;
        change.is_in_doubt = result == BYTES_UNKNOWN;
        if (result != BYTES_SAME && !VEC_PUSH(changes, change, err))
            return false;
    }
    return true;
}

static bool list_removed(const struct edition *from, const struct map *new_entries,
                         stream_changes *changes, struct error *err)
{
    struct db_entry entry;
    for (size_t cursor = 0; db_next_entry(from->db, &cursor, &entry);) {
        struct stream_change change = {entry.name, entry.kind == DB_ENTRY_STORAGE,
                                       .is_in_old = true};
        if (map_get(new_entries, entry_key(&entry)) == NO_INDEX && !has_owner(from, &entry) &&
            !VEC_PUSH(changes, change, err))
            return false;
    }
    return true;
}

bool streams_compare(const struct edition *from, const struct edition *to, stream_changes *changes,
                     struct error *err)
{
    if (!db_is_msi(from->db) || !db_is_msi(to->db))
        return true;
    struct map old_entries = {0}, new_entries = {0};
    bool ok = index_entries(from->db, &old_entries, err) &&
              index_entries(to->db, &new_entries, err) &&
              list_new(from, to, &old_entries, changes, err) &&
              list_removed(from, &new_entries, changes, err);
    map_free(&old_entries);
    map_free(&new_entries);
    return ok;
}

void streams_warn_of_uncarried(const stream_changes *changes, const char *package,
                               struct observer *observer)
{
    for (size_t i = 0; i < changes->count; i++)
        if (changes->at[i].is_in_new)
            finding_tell(observer, FIND_NOT_CARRIED, package,
                         "its %s %s %s, and belongs to no row, so no transform carries it",
                         changes->at[i].is_storage ? "storage" : "stream", changes->at[i].name,
                         changes->at[i].is_in_doubt ? "may have changed" : "is new or changed");
}
