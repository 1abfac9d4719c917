/* A file from its draft: to write it, or to hash it. */
#include "db/draft.h"

#include "base/bytes.h"

typedef VEC(struct draft) draft_list;

/* The result moves when the list grows. */
static const struct draft *add_draft(draft_list *drafts, struct db *db, struct error *err)
{
    struct draft *draft = VEC_ADD(drafts, err);
    if (!draft)
        return NULL;
    *draft = (struct draft){.db = db, .err = err};
    bool has_new_code = db->summary && db->summary->changed;
    return draft_add_database(draft) &&
                   draft_finish(draft, has_new_code ? db_property(db, PID_PACKAGE_CODE) : NULL)
               ? draft
               : NULL;
}

static bool add_transform(draft_list *drafts, const struct stream *storage,
                          compound_entries *entries, struct error *err)
{
    const struct draft *draft = add_draft(drafts, storage->transform, err);
    for (size_t i = 0; draft && i < draft->entries.count; i++) {
        struct compound_entry entry = draft->entries.at[i];
        if (entry.depth++ == 0)
            entry.name = storage->raw_name;
        if (!VEC_PUSH(entries, entry, err))
            return false;
    }
    return draft != NULL;
}

/* The entries of the db, with those of each transform that was put in its place. */
static bool list_whole_tree(draft_list *drafts, struct db *db, compound_entries *entries,
                            struct error *err)
{
    bool ok = add_draft(drafts, db, err) != NULL;
    for (size_t i = 0; ok && i < drafts->at[0].entries.count; i++) {
        struct compound_entry entry = drafts->at[0].entries.at[i];
        const struct stream *storage =
            entry.depth == 1 && !entry.content ? msi_find_any(db->msi, entry.name) : NULL;
        ok = storage && storage->transform ? add_transform(drafts, storage, entries, err)
                                           : VEC_PUSH(entries, entry, err);
    }
    return ok;
}

bool db_write_msi(struct db *db, struct db_file file, const struct observer *observer,
                  struct error *err)
{
    if (!db->msi)
        return FAIL(err, "a directory of tables cannot be written as a package; use --msi");
    draft_list drafts = {0};
    compound_entries entries = {0};
    bool ok = list_whole_tree(&drafts, db, &entries, err) &&
              compound_write(&entries, file, observer, err);
    free(entries.at);
    for (size_t i = 0; i < drafts.count; i++)
        draft_free(&drafts.at[i]);
    free(drafts.at);
    return ok;
}

static bool hash_piece(void *hasher, const void *data, size_t size, struct error *err)
{
    (void)err;
    hasher_add(hasher, data, size);
    return true;
}

static bool hash_entries(const struct msi *msi, const compound_entries *entries,
                         struct hash *digest, struct error *err)
{
    struct hasher *hasher = hasher_new(err);
    bool ok = hasher != NULL;
    for (size_t i = 0; ok && i < entries->count; i++) {
        const struct compound_entry *entry = &entries->at[i];
        const struct stream *stream = entry->depth == 1 ? msi_find_raw(msi, entry->name) : NULL;
        if (stream && (strcmp(entry->name, SIGNATURE_STREAM) == 0 ||
                       strcmp(entry->name, SIGNATURE_EX_STREAM) == 0))
            continue;
        const uint8_t shape[] = {(uint8_t)entry->depth, entry->content != NULL};
        hasher_add(hasher, shape, sizeof shape);
        hasher_add(hasher, entry->clsid, sizeof entry->clsid);
        hasher_add(hasher, entry->name, strlen(entry->name) + 1);
        if (entry->content && !(stream && stream->role == STREAM_PUT))
            ok = blob_copy(entry->content, (struct sink){hash_piece, hasher}, err);
        *digest = hash_pair(*digest, hasher_end(hasher));
    }
    hasher_free(hasher);
    return ok;
}

static struct hash summary_digest(const struct table *summary)
{
    struct hash sum = {{0}};
    for (size_t row = 0; row < summary->row_count; row++) {
        const char *id = table_text(summary, row, 0), *value = table_text(summary, row, 1);
        if (id && value && table_int(summary, row, 0, 0) != PID_PACKAGE_CODE)
            digest_add(&sum, hash_pair(map_key(id), map_key(value)));
    }
    return sum;
}

bool db_digest(struct db *db, struct hash *digest, struct error *err)
{
    uint8_t codepage[sizeof(uint32_t)];
    store_le32(codepage, db->codepage);
    *digest = hash_of(codepage, sizeof codepage);
    for (size_t i = 0; i < db->tables.tables.count; i++) {
        const struct table *table = db->tables.tables.at[i];
        digest_add(digest, table == db->summary ? summary_digest(table) : table_digest(table));
    }
    if (!db->msi)
        return true;
    struct draft draft = {.db = db, .err = err};
    bool ok = draft_finish(&draft, "") && hash_entries(db->msi, &draft.entries, digest, err);
    draft_free(&draft);
    return ok;
}
