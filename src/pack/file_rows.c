#include "pack/file_rows.h"

#include "base/findings.h"
#include "base/text.h"
#include "pack/row_version.h"
#include "tables/schema.h"

enum { BOTH_BITS = FILE_COMPRESSED | FILE_NONCOMPRESSED };

struct updating {
    const struct placed_file *placed;
    size_t count;
    const struct target *target;
    const struct package *input;
    struct tableset *tables;
    struct observer *observer;
    struct rows files, hashes;
    struct map hash_by_file;
    struct map hashed;            /* the files whose hash rows stay */
    struct map manifests;         /* the files that MsiAssembly names as such */
    struct table *assembly_names; /* or NULL */
    struct map versioned; /* for those: the files whose version was read now, into `placed` */
};

static enum row_version version_of(const struct updating *up, const struct placed_file *placed)
{
    return row_version_of(&up->input->model, placed->file->row, placed->facts);
}

static bool hash_row_differs(const struct updating *up, const struct placed_file *placed)
{
    size_t row = map_get(&up->hash_by_file, map_key(placed->file->row->key));
    return row_hash_differs(&up->hashes, row, placed->facts);
}

/* What a kept file's row says that its bytes contradict, or NULL. */
static const char *find_contradiction(const struct updating *up, const struct placed_file *placed)
{
    if (placed->file->source || !placed->content->facts)
        return NULL;
    if (placed->file->row->size != (int64_t)placed->file->size)
        return "size";
    /* Authoring tools do not agree on how to read a font's version. */
    if (version_of(up, placed) == VERSION_STALE && *placed->facts->version &&
        !placed->facts->is_font)
        return "version";
    return !*placed->facts->version && hash_row_differs(up, placed) ? "hash" : NULL;
}

/* A row that lacks its file's version, as wixl leaves them, was never derived from the bytes. */
static bool needs_deriving(const struct updating *up, const struct placed_file *placed)
{
    return !placed->content->equals_input ||
           (placed->file->source && !placed->file->row->version && *placed->facts->version) ||
           find_contradiction(up, placed);
}

static unsigned with_compression_bits(const struct updating *up, const struct placed_file *placed,
                                      unsigned bits)
{
    unsigned wanted = placed->is_loose ? FILE_NONCOMPRESSED : FILE_COMPRESSED;
    int word_count = db_word_count(up->input->db);
    bool is_implied;
    if (up->target->is_image)
        return bits;
    if (up->input->is_module)
        is_implied = true;
    else if (word_count == DB_UNKNOWN)
        is_implied = placed->content->equals_input &&
                     up->input->model.files.at[placed->file->old].is_compressed != placed->is_loose;
    else
        is_implied = placed->is_loose == !(word_count & WORD_COUNT_COMPRESSED);
    if (up->target->form == FORM_PATCH_TABLES)
        return (bits & ~(unsigned)BOTH_BITS) | FILE_COMPRESSED | FILE_PATCH_ADDED;
    return (bits & BOTH_BITS) == wanted ? bits
                                        : (bits & ~(unsigned)BOTH_BITS) | (is_implied ? 0 : wanted);
}

static bool set_hash(struct updating *up, const struct placed_file *placed, size_t row,
                     struct error *err)
{
    if (row == NO_INDEX) {
        row = rows_count(&up->hashes);
        if ((!up->hashes.table && !rows_need(&up->hashes, up->tables, TABLE_HASH, err)) ||
            !rows_add(&up->hashes, (struct row){{placed->file->row->key, "0"}}, err))
            return false;
    }
    for (unsigned part = 0; part < HASH_PARTS; part++)
        if (!rows_set_int(&up->hashes, row, HASH_COL_FIRST_PART + part,
                          meta_hash_part(placed->facts, part), err))
            return false;
    return true;
}

static bool update_hash(struct updating *up, const struct placed_file *placed, bool derives,
                        struct error *err)
{
    struct hash key = map_key(placed->file->row->key);
    size_t row = map_get(&up->hash_by_file, key);
    bool takes_hash = (placed->file->source || derives) && !*placed->facts->version &&
                      meta_hash_fits(placed->facts);
    if (derives ? !takes_hash || row_version_is_authored(version_of(up, placed)) : row == NO_INDEX)
        return true;
    return map_put(&up->hashed, key, 0, err) && (!takes_hash || set_hash(up, placed, row, err));
}

static bool update_version(struct updating *up, const struct placed_file *placed, struct error *err)
{
    const struct model_file *row = placed->file->row;
    const struct file_facts *facts = placed->facts;
    if (*facts->version && up->assembly_names &&
        !map_put(&up->versioned, map_key(row->key), (size_t)(placed - up->placed), err))
        return false;
    if (row_version_is_authored(version_of(up, placed)))
        return true;
    /* The Language of a version that is gone goes with it. */
    const char *authored = row->version && !*facts->version ? NULL : row->language;
    return rows_set(&up->files, row->row, FILE_COL_VERSION, facts->version, err) &&
           rows_set(&up->files, row->row, FILE_COL_LANGUAGE, meta_row_language(facts, authored),
                    err);
}

static void warn_of_change(const struct updating *up, const struct placed_file *placed)
{
    const struct model_file *row = placed->file->row;
    /* Without the old bytes, only another size or version shows that the file has changed. */
    uint64_t before = 0, after = 0;
    bool was_versioned = row->version && !row_version_is_authored(version_of(up, placed)) &&
                         meta_parse_version(row->version, &before);
    meta_parse_version(placed->facts->version, &after);
    if (!up->input->files[placed->file->old].is_present &&
        row->size == (int64_t)placed->file->size && before == after)
        return;
    if (was_versioned && after <= before)
        finding_tell(up->observer, FIND_VERSION_NOT_RAISED, placed->file->path,
                     "it has changed, but its version (%s) is not above the package's (%s), so an "
                     "upgrade will skip it",
                     *placed->facts->version ? placed->facts->version : "none", row->version);
    if (placed->facts->is_assembly || map_get(&up->manifests, map_key(row->key)) != NO_INDEX)
        finding_tell(up->observer, FIND_ASSEMBLY_CHANGED, placed->file->path,
                     "it is an assembly, and it has changed");
}

static void warn_of_stale_row(const struct updating *up, const struct placed_file *placed)
{
    const char *what = find_contradiction(up, placed);
    if (what)
        finding_tell(up->observer, FIND_KEPT_FILE_DIFFERS, placed->file->row->key,
                     "the bytes that are kept for %s have another %s than its row, so the row was "
                     "corrected",
                     placed->file->path, what);
    if (placed->file->source && *placed->facts->version && !placed->facts->is_font &&
        version_of(up, placed) == VERSION_STALE)
        finding_tell(up->observer, FIND_VERSION_STALE, placed->file->path,
                     "it has not changed, so its row keeps the Version %s, though the file has %s",
                     placed->file->row->version, placed->facts->version);
}

static bool update_row(struct updating *up, const struct placed_file *placed, struct error *err)
{
    const struct model_file *row = placed->file->row;
    if (!rows_set_int(&up->files, row->row, FILE_COL_SEQUENCE, placed->sequence, err))
        return false;
    if (up->target->update == TARGET_APPEND && placed->content->equals_input)
        return map_put(&up->hashed, map_key(row->key), 0, err);
    if (placed->content->equals_input)
        warn_of_stale_row(up, placed);
    else if (placed->file->old != NO_INDEX)
        warn_of_change(up, placed);
    bool derives = needs_deriving(up, placed);
    unsigned bits = with_compression_bits(up, placed, row->attributes);
    if (derives)
        bits = (bits & ~(unsigned)FILE_CHECKSUM) |
               (placed->facts->has_valid_checksum ? FILE_CHECKSUM : 0);
    return rows_set_int(&up->files, row->row, FILE_COL_SIZE, (int64_t)placed->file->size, err) &&
           (bits == row->attributes ||
            rows_set_int(&up->files, row->row, FILE_COL_ATTRIBUTES, bits, err)) &&
           (!derives || update_version(up, placed, err)) && update_hash(up, placed, derives, err);
}

static bool remove_dead_hashes(const struct updating *up, struct error *err)
{
    if (!up->hashes.table)
        return true;
    bool *flags = mem_new(rows_count(&up->hashes), sizeof *flags, err);
    if (!flags)
        return false;
    for (size_t row = 0; row < rows_count(&up->hashes); row++) {
        const char *key = rows_text(&up->hashes, row, HASH_COL_FILE);
        flags[row] = !key || map_get(&up->hashed, map_key(key)) == NO_INDEX;
    }
    table_remove_rows(up->hashes.table, flags);
    free(flags);
    return true;
}

/* MsiAssemblyName's fileVersion follows the key path of its component. */
static bool update_assembly_names(const struct updating *up, struct error *err)
{
    struct table *names = up->assembly_names;
    size_t value = names ? table_column(names, "Value") : NO_INDEX;
    if (value == NO_INDEX)
        return true;
    struct rows components;
    struct map row_by_key = {0};
    bool ok = rows_find(&components, up->tables, TABLE_COMPONENT, err) &&
              rows_index(&components, COMPONENT_COL_KEY, &row_by_key, err);
    for (size_t row = 0; ok && row < names->row_count; row++) {
        const char *component = schema_cell(names, row, "Component_"),
                   *name = schema_cell(names, row, "Name");
        size_t owner = component && name && text_same_caseless(name, "fileVersion")
                           ? map_get(&row_by_key, map_key(component))
                           : NO_INDEX;
        const char *key =
            owner == NO_INDEX ? NULL : rows_text(&components, owner, COMPONENT_COL_KEY_PATH);
        size_t at = key ? map_get(&up->versioned, map_key(key)) : NO_INDEX;
        ok = at == NO_INDEX || table_set(names, row, value, up->placed[at].facts->version, err);
    }
    map_free(&row_by_key);
    return ok;
}

bool file_rows_update(const struct placed_file *files, size_t count, const struct target *target,
                      const struct package *input, struct observer *observer, struct error *err)
{
    struct tableset *tables = db_tables(input->db);
    struct updating up = {files, count, target, input, tables, .observer = observer};
    const struct table *assemblies = tableset_find(tables, "MsiAssembly");
    size_t manifest = assemblies ? table_column(assemblies, "File_Manifest") : NO_INDEX;
    up.assembly_names = tableset_find(tables, "MsiAssemblyName");
    bool ok = rows_find(&up.files, tables, TABLE_FILE, err) &&
              (target->package_path ? rows_find(&up.hashes, tables, TABLE_HASH, err)
                                    : rows_need(&up.hashes, tables, TABLE_HASH, err)) &&
              rows_index(&up.hashes, HASH_COL_FILE, &up.hash_by_file, err) &&
              (manifest == NO_INDEX || table_index(assemblies, manifest, &up.manifests, err));
    for (size_t i = 0; ok && i < count; i++)
        ok = update_row(&up, &files[i], err);
    ok = ok && remove_dead_hashes(&up, err) && update_assembly_names(&up, err);
    map_free(&up.hash_by_file);
    map_free(&up.manifests);
    map_free(&up.versioned);
    map_free(&up.hashed);
    return ok;
}
