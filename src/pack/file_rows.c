/* Brings File, MsiFileHash and MsiAssemblyName in step with the bytes that were written. */
#include "pack/job.h"

#include "base/text.h"
#include "tables/schema.h"

enum { BOTH_BITS = FILE_COMPRESSED | FILE_NONCOMPRESSED };

struct updating {
    struct job *job;
    struct rows files, hashes;
    struct map hash_by_file;
    struct map hashed;     /* the files whose hash rows stay */
    struct map assemblies; /* components that MsiAssembly lists */
};

static bool is_companion(const struct job *job, const struct item *item)
{
    const char *version = item->row->version;
    return version && map_get(&job->package.model.file_by_key, map_key(version)) != NO_INDEX;
}

/* A row that lacks its file's version, as wixl leaves them, was never derived from the bytes. */
static bool needs_deriving(const struct job *job, const struct item *item)
{
    return !item->is_same ||
           (!item->is_kept && !job->is_append && !item->row->version && *item->facts.version);
}

static unsigned with_compression_bits(const struct job *job, const struct item *item, unsigned bits)
{
    unsigned wanted = item->is_loose ? FILE_NONCOMPRESSED : FILE_COMPRESSED;
    int word_count = db_word_count(job->package.db);
    bool is_implied;
    if (job->is_image)
        return bits;
    if (job->package.is_module)
        is_implied = true;
    else if (word_count == DB_UNKNOWN)
        is_implied =
            item->is_same && job->package.model.files.at[item->old].is_compressed != item->is_loose;
    else
        is_implied = item->is_loose == !(word_count & WORD_COUNT_COMPRESSED);
    if (job->request->patch_id)
        return (bits & ~(unsigned)BOTH_BITS) | FILE_COMPRESSED | FILE_PATCH_ADDED;
    return (bits & BOTH_BITS) == wanted ? bits
                                        : (bits & ~(unsigned)BOTH_BITS) | (is_implied ? 0 : wanted);
}

static bool set_hash(struct updating *up, const struct item *item, size_t row, struct error *err)
{
    if (row == NO_INDEX) {
        row = rows_count(&up->hashes);
        if ((!up->hashes.table && !rows_need(&up->hashes, up->job->tables, TABLE_HASH, err)) ||
            !rows_add(&up->hashes, (struct row){{item->row->key, "0"}}, err))
            return false;
    }
    for (unsigned part = 0; part < HASH_PARTS; part++)
        if (!rows_set_int(&up->hashes, row, HASH_COL_FIRST_PART + part,
                          meta_hash_part(&item->facts, part), err))
            return false;
    return true;
}

static bool update_hash(struct updating *up, const struct item *item, bool derives,
                        struct error *err)
{
    struct hash key = map_key(item->row->key);
    size_t row = map_get(&up->hash_by_file, key);
    bool takes_hash = !item->is_kept && !*item->facts.version && meta_hash_fits(&item->facts);
    if (derives ? !takes_hash || is_companion(up->job, item) : row == NO_INDEX)
        return true;
    return map_put(&up->hashed, key, 0, err) && (!takes_hash || set_hash(up, item, row, err));
}

static bool update_version(const struct updating *up, const struct item *item, struct error *err)
{
    const struct model_file *row = item->row;
    if (is_companion(up->job, item))
        return true;
    bool language_is_authored = !*item->facts.version && !row->version;
    return rows_set(&up->files, row->row, FILE_COL_VERSION, item->facts.version, err) &&
           (language_is_authored ||
            rows_set(&up->files, row->row, FILE_COL_LANGUAGE, item->facts.language, err));
}

static void warn_of_change(const struct updating *up, const struct item *item)
{
    const struct job *job = up->job;
    const struct model_file *row = item->row;
    /* Without the old bytes, only another size or version shows that the file has changed. */
    uint64_t before = 0, after = 0;
    bool was_versioned =
        row->version && !is_companion(job, item) && meta_parse_version(row->version, &before);
    meta_parse_version(item->facts.version, &after);
    if (!job->package.files[item->old].is_present && row->size == (int64_t)item->size &&
        before == after)
        return;
    if (was_versioned && after <= before)
        observer_say(job->observer, SEVERITY_WARNING, "version-not-raised", item->path,
                     "give it a higher file version",
                     "it has changed, but its version (%s) is not above the package's (%s), so an "
                     "upgrade will skip it",
                     *item->facts.version ? item->facts.version : "none", row->version);
    if (item->facts.is_assembly ||
        (row->component && map_get(&up->assemblies, map_key(row->component)) != NO_INDEX))
        observer_say(job->observer, SEVERITY_WARNING, "assembly-changed", item->path,
                     "if its name, assembly version or key has changed, mend MsiAssemblyName and "
                     "whatever refers to it",
                     "it is an assembly, and it has changed");
}

/* The row stays as authored, since a major version of 65535 is a known way to force a file in. */
static void warn_of_stale_version(const struct job *job, const struct item *item)
{
    uint64_t stated, actual;
    if (!item->is_kept && !item->facts.is_font && item->row->version &&
        meta_parse_version(item->row->version, &stated) &&
        meta_parse_version(item->facts.version, &actual) && stated != actual &&
        !text_starts_with(item->row->version, "65535"))
        observer_say(job->observer, SEVERITY_WARNING, "version-stale", item->path,
                     "correct the row's Version, or clear it and pack again",
                     "it has not changed, so its row keeps the Version %s, though the file has %s",
                     item->row->version, item->facts.version);
}

static bool update_row(struct updating *up, const struct item *item, struct error *err)
{
    const struct job *job = up->job;
    const struct model_file *row = item->row;
    if (!rows_set_int(&up->files, row->row, FILE_COL_SEQUENCE, item->sequence, err))
        return false;
    if (job->is_append && item->is_same)
        return map_put(&up->hashed, map_key(row->key), 0, err);
    if (item->is_same)
        warn_of_stale_version(job, item);
    else if (item->old != NO_INDEX)
        warn_of_change(up, item);
    bool derives = needs_deriving(job, item);
    unsigned bits = with_compression_bits(job, item, row->attributes);
    if (derives)
        bits = (bits & ~(unsigned)FILE_CHECKSUM) |
               (item->facts.has_valid_checksum ? FILE_CHECKSUM : 0);
    return rows_set_int(&up->files, row->row, FILE_COL_SIZE, (int64_t)item->size, err) &&
           (bits == row->attributes ||
            rows_set_int(&up->files, row->row, FILE_COL_ATTRIBUTES, bits, err)) &&
           (!derives || update_version(up, item, err)) && update_hash(up, item, derives, err);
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

/* Maps each component whose key path has a new version to that item. */
static bool find_new_versions(const struct job *job, struct map *item_by_component,
                              struct error *err)
{
    struct rows components;
    struct map row_by_key = {0};
    bool ok = rows_find(&components, job->tables, TABLE_COMPONENT, err) &&
              rows_index(&components, COMPONENT_COL_KEY, &row_by_key, err);
    for (size_t i = 0; ok && i < job->items.count; i++) {
        const struct item *item = &job->items.at[i];
        if (!item->row->component || !*item->facts.version || !needs_deriving(job, item))
            continue;
        struct hash key = map_key(item->row->component);
        size_t row = map_get(&row_by_key, key);
        if (row != NO_INDEX && schema_cell_is(components.table, row, "KeyPath", item->row->key))
            ok = map_put(item_by_component, key, i, err);
    }
    map_free(&row_by_key);
    return ok;
}

static bool update_assembly_names(const struct job *job, struct error *err)
{
    struct table *names = tableset_find(job->tables, "MsiAssemblyName");
    size_t value = names ? table_column(names, "Value") : NO_INDEX;
    if (value == NO_INDEX)
        return true;
    struct map items = {0};
    bool ok = find_new_versions(job, &items, err);
    for (size_t row = 0; ok && row < names->row_count; row++) {
        const char *component = schema_cell(names, row, "Component_"),
                   *name = schema_cell(names, row, "Name");
        size_t at = component && name && text_same_caseless(name, "fileVersion")
                        ? map_get(&items, map_key(component))
                        : NO_INDEX;
        ok = at == NO_INDEX || table_set(names, row, value, job->items.at[at].facts.version, err);
    }
    map_free(&items);
    return ok;
}

bool job_update_file_rows(struct job *job, struct error *err)
{
    struct updating up = {.job = job};
    const struct table *assemblies = tableset_find(job->tables, "MsiAssembly");
    size_t component = assemblies ? table_column(assemblies, "Component_") : NO_INDEX;
    bool ok = rows_find(&up.files, job->tables, TABLE_FILE, err) &&
              (job->writes_msi ? rows_find(&up.hashes, job->tables, TABLE_HASH, err)
                               : rows_need(&up.hashes, job->tables, TABLE_HASH, err)) &&
              rows_index(&up.hashes, HASH_COL_FILE, &up.hash_by_file, err) &&
              (component == NO_INDEX || table_index(assemblies, component, &up.assemblies, err));
    for (size_t i = 0; ok && i < job->items.count; i++)
        ok = update_row(&up, &job->items.at[i], err);
    ok = ok && remove_dead_hashes(&up, err) && update_assembly_names(job, err);
    map_free(&up.hash_by_file);
    map_free(&up.assemblies);
    map_free(&up.hashed);
    return ok;
}
