#include "pack/file_rows.h"

#include "base/findings.h"
#include "base/text.h"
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
    struct map hashed;     /* the files whose hash rows stay */
    struct map assemblies; /* components that MsiAssembly lists */
};

static bool is_companion(const struct updating *up, const struct placed_file *placed)
{
    const char *version = placed->file->row->version;
    return version && map_get(&up->input->model.file_by_key, map_key(version)) != NO_INDEX;
}

/* A row that lacks its file's version, as wixl leaves them, was never derived from the bytes. */
static bool needs_deriving(const struct updating *up, const struct placed_file *placed)
{
    return !placed->content->equals_input ||
           (placed->file->source && up->target->update != TARGET_APPEND &&
            !placed->file->row->version && *placed->facts->version);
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
    bool takes_hash =
        placed->file->source && !*placed->facts->version && meta_hash_fits(placed->facts);
    if (derives ? !takes_hash || is_companion(up, placed) : row == NO_INDEX)
        return true;
    return map_put(&up->hashed, key, 0, err) && (!takes_hash || set_hash(up, placed, row, err));
}

static bool update_version(const struct updating *up, const struct placed_file *placed,
                           struct error *err)
{
    const struct model_file *row = placed->file->row;
    if (is_companion(up, placed))
        return true;
    bool language_is_authored = !*placed->facts->version && !row->version;
    return rows_set(&up->files, row->row, FILE_COL_VERSION, placed->facts->version, err) &&
           (language_is_authored ||
            rows_set(&up->files, row->row, FILE_COL_LANGUAGE, placed->facts->language, err));
}

static void warn_of_change(const struct updating *up, const struct placed_file *placed)
{
    const struct model_file *row = placed->file->row;
    /* Without the old bytes, only another size or version shows that the file has changed. */
    uint64_t before = 0, after = 0;
    bool was_versioned =
        row->version && !is_companion(up, placed) && meta_parse_version(row->version, &before);
    meta_parse_version(placed->facts->version, &after);
    if (!up->input->files[placed->file->old].is_present &&
        row->size == (int64_t)placed->file->size && before == after)
        return;
    if (was_versioned && after <= before)
        finding_tell(up->observer, FIND_VERSION_NOT_RAISED, placed->file->path,
                     "it has changed, but its version (%s) is not above the package's (%s), so an "
                     "upgrade will skip it",
                     *placed->facts->version ? placed->facts->version : "none", row->version);
    if (placed->facts->is_assembly ||
        (row->component && map_get(&up->assemblies, map_key(row->component)) != NO_INDEX))
        finding_tell(up->observer, FIND_ASSEMBLY_CHANGED, placed->file->path,
                     "it is an assembly, and it has changed");
}

/* The row stays as authored, since a major version of 65535 is a known way to force a file in. */
static void warn_of_stale_version(const struct updating *up, const struct placed_file *placed)
{
    uint64_t stated, actual;
    if (placed->file->source && !placed->facts->is_font && placed->file->row->version &&
        meta_parse_version(placed->file->row->version, &stated) &&
        meta_parse_version(placed->facts->version, &actual) && stated != actual &&
        !text_starts_with(placed->file->row->version, "65535"))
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
        warn_of_stale_version(up, placed);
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

/* Maps each component whose key path has a new version to that file. */
static bool find_new_versions(const struct updating *up, struct map *file_by_component,
                              struct error *err)
{
    struct rows components;
    struct map row_by_key = {0};
    bool ok = rows_find(&components, up->tables, TABLE_COMPONENT, err) &&
              rows_index(&components, COMPONENT_COL_KEY, &row_by_key, err);
    for (size_t i = 0; ok && i < up->count; i++) {
        const struct placed_file *placed = &up->placed[i];
        if (!placed->file->row->component || !*placed->facts->version ||
            !needs_deriving(up, placed))
            continue;
        struct hash key = map_key(placed->file->row->component);
        size_t row = map_get(&row_by_key, key);
        if (row != NO_INDEX &&
            schema_cell_is(components.table, row, "KeyPath", placed->file->row->key))
            ok = map_put(file_by_component, key, i, err);
    }
    map_free(&row_by_key);
    return ok;
}

static bool update_assembly_names(const struct updating *up, struct error *err)
{
    struct table *names = tableset_find(up->tables, "MsiAssemblyName");
    size_t value = names ? table_column(names, "Value") : NO_INDEX;
    if (value == NO_INDEX)
        return true;
    struct map by_component = {0};
    bool ok = find_new_versions(up, &by_component, err);
    for (size_t row = 0; ok && row < names->row_count; row++) {
        const char *component = schema_cell(names, row, "Component_"),
                   *name = schema_cell(names, row, "Name");
        size_t at = component && name && text_same_caseless(name, "fileVersion")
                        ? map_get(&by_component, map_key(component))
                        : NO_INDEX;
        ok = at == NO_INDEX || table_set(names, row, value, up->placed[at].facts->version, err);
    }
    map_free(&by_component);
    return ok;
}

bool file_rows_update(const struct placed_file *files, size_t count, const struct target *target,
                      const struct package *input, struct observer *observer, struct error *err)
{
    struct tableset *tables = db_tables(input->db);
    struct updating up = {files, count, target, input, tables, .observer = observer};
    const struct table *assemblies = tableset_find(tables, "MsiAssembly");
    size_t component = assemblies ? table_column(assemblies, "Component_") : NO_INDEX;
    bool ok = rows_find(&up.files, tables, TABLE_FILE, err) &&
              (target->package_path ? rows_find(&up.hashes, tables, TABLE_HASH, err)
                                    : rows_need(&up.hashes, tables, TABLE_HASH, err)) &&
              rows_index(&up.hashes, HASH_COL_FILE, &up.hash_by_file, err) &&
              (component == NO_INDEX || table_index(assemblies, component, &up.assemblies, err));
    for (size_t i = 0; ok && i < count; i++)
        ok = update_row(&up, &files[i], err);
    ok = ok && remove_dead_hashes(&up, err) && update_assembly_names(&up, err);
    map_free(&up.hash_by_file);
    map_free(&up.assemblies);
    map_free(&up.hashed);
    return ok;
}
