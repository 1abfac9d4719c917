#include "patch/comparison.h"

#include "base/text.h"

#include "tables/schema.h"

struct hashes {
    const struct table *table;
    struct map row_by_file;
};

struct sides {
    const struct edition *from, *to;
    struct hashes old_hashes, new_hashes;
    size_t *partners; /* for each new file */
    bool *is_taken;   /* for each old one */
};

bool file_is_paired(const struct file_change *change)
{
    return change->old_file != NO_INDEX && change->new_file != NO_INDEX;
}

static bool index_hashes(const struct edition *edition, struct hashes *hashes, struct error *err)
{
    hashes->table = edition_table(edition, "MsiFileHash");
    return edition_index(edition, "MsiFileHash", "File_", &hashes->row_by_file, err);
}

static enum sameness compare_hashes(const struct sides *sides, const char *old_key,
                                    const char *new_key)
{
    static const char *const parts[] = {"HashPart1", "HashPart2", "HashPart3", "HashPart4"};
    size_t old_row = map_get(&sides->old_hashes.row_by_file, map_key(old_key));
    size_t new_row = map_get(&sides->new_hashes.row_by_file, map_key(new_key));
    if (old_row == NO_INDEX || new_row == NO_INDEX)
        return BYTES_UNKNOWN;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (!text_same(schema_cell(sides->old_hashes.table, old_row, parts[i]),
                       schema_cell(sides->new_hashes.table, new_row, parts[i])))
            return BYTES_DIFFER;
    return BYTES_SAME;
}

/* Rows can be stale, so they count only where the bytes of one side are not at hand. */
static void compare_files(const struct sides *sides, struct file_change *change)
{
    const struct model_file *before = &sides->from->model->files.at[change->old_file];
    const struct model_file *after = &sides->to->model->files.at[change->new_file];
    const struct content *a = &sides->from->contents[change->old_file];
    const struct content *b = &sides->to->contents[change->new_file];
    change->is_moved = !same_name(before->target_path, after->target_path);
    change->is_rewired =
        !text_same(before->key, after->key) || !text_same(before->component, after->component);
    if (a->is_read && b->is_read && hash_equal(a->hash, b->hash))
        return;
    enum sameness by_rows = compare_hashes(sides, before->key, after->key);
    bool differs = (a->is_read && b->is_read) || before->size != after->size ||
                   !text_same(before->version, after->version);
    change->has_same_hash = by_rows == BYTES_SAME;
    change->bytes = differs ? BYTES_DIFFER : by_rows;
}

static void pair(struct sides *sides, size_t new_file, size_t old_file)
{
    if (old_file == NO_INDEX || sides->is_taken[old_file])
        return;
    sides->partners[new_file] = old_file;
    sides->is_taken[old_file] = true;
}

static bool pair_files(struct sides *sides, struct error *err)
{
    const struct model *before = sides->from->model, *after = sides->to->model;
    for (size_t i = 0; i < after->files.count; i++) {
        sides->partners[i] = NO_INDEX;
        pair(sides, i, map_get(&before->file_by_key, map_key(after->files.at[i].key)));
    }
    struct map by_path = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < before->files.count; i++)
        ok = sides->is_taken[i] ||
             map_put(&by_path, map_key_caseless(before->files.at[i].target_path), i, err);
    for (size_t i = 0; ok && i < after->files.count; i++)
        if (sides->partners[i] == NO_INDEX)
            pair(sides, i, map_get(&by_path, map_key_caseless(after->files.at[i].target_path)));
    map_free(&by_path);
    return ok;
}

/* A File row that says something new about the same bytes makes the installer seek them again. */
static bool is_restated(const struct sides *sides, const struct file_change *change)
{
    const struct model_file *before = &sides->from->model->files.at[change->old_file];
    const struct model_file *after = &sides->to->model->files.at[change->new_file];
    return before->size != after->size || !text_same(before->version, after->version) ||
           compare_hashes(sides, before->key, after->key) == BYTES_DIFFER;
}

static bool list_files(const struct sides *sides, struct comparison *comparison, struct error *err)
{
    for (size_t i = 0; i < sides->to->model->files.count; i++) {
        struct file_change change = {.old_file = sides->partners[i], .new_file = i};
        if (file_is_paired(&change)) {
            compare_files(sides, &change);
            if (change.bytes == BYTES_SAME && !change.is_moved && !change.is_rewired &&
                !is_restated(sides, &change))
                continue;
        }
        if (!VEC_PUSH(&comparison->files, change, err))
            return false;
    }
    for (size_t i = 0; i < sides->from->model->files.count; i++) {
        struct file_change change = {.old_file = i, .new_file = NO_INDEX};
        if (!sides->is_taken[i] && !VEC_PUSH(&comparison->files, change, err))
            return false;
    }
    return true;
}

static bool find_file_changes(struct comparison *comparison, struct error *err)
{
    struct sides sides = {
        .from = comparison->from,
        .to = comparison->to,
        .partners = mem_new(comparison->to->model->files.count, sizeof *sides.partners, err),
        .is_taken = mem_new(comparison->from->model->files.count, sizeof *sides.is_taken, err),
    };
    bool ok = sides.partners && sides.is_taken &&
              index_hashes(sides.from, &sides.old_hashes, err) &&
              index_hashes(sides.to, &sides.new_hashes, err) && pair_files(&sides, err) &&
              list_files(&sides, comparison, err);
    map_free(&sides.old_hashes.row_by_file);
    map_free(&sides.new_hashes.row_by_file);
    free(sides.partners);
    free(sides.is_taken);
    return ok;
}

bool comparison_make(struct comparison *comparison, const struct edition *from,
                     const struct edition *to, struct error *err)
{
    *comparison = (struct comparison){.from = from, .to = to};
    if (!difference_find(&comparison->difference, from->db, to->db, err) ||
        !find_file_changes(comparison, err) ||
        !streams_compare(from, to, &comparison->streams, err))
        return false;
    bool differs =
        comparison->difference.tables.count || !same_platform(&from->identity, &to->identity);
    for (size_t i = 0; i < comparison->streams.count; i++)
        differs |= !comparison->streams.at[i].is_in_doubt;
    for (size_t i = 0; i < comparison->files.count; i++)
        differs |= comparison->files.at[i].bytes == BYTES_DIFFER;
    comparison->kind = differs ? update_kind_of(&from->identity, &to->identity) : UPDATE_KIND_NONE;
    return true;
}

void comparison_free(struct comparison *comparison)
{
    difference_free(&comparison->difference);
    free(comparison->files.at);
    free(comparison->streams.at);
    *comparison = (struct comparison){0};
}
