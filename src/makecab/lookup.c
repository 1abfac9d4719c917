#include "makecab/lookup.h"

#include "base/chars.h"
#include "base/text.h"

/* Those of Windows, then those of its console, in which a batch file's ECHO writes. */
static const unsigned codepages[] = {1252, 936,  932,  949,  950, 1250, 1251, 1253, 1254,
                                     1255, 1256, 1257, 1258, 874, 850,  437,  852,  866};

void lookup_free(struct lookup *lookup)
{
    codepage_free(lookup->codepage);
    map_free(&lookup->listed);
    map_free(&lookup->by_name);
    free(lookup->names.at);
}

char *lookup_import(struct arena *arena, const char *path, struct error *err)
{
    char *copy = os_path_import(arena, path, err);
    if (!copy)
        return NULL;
    text_use_slashes(copy);
    bool is_share = text_starts_with(path, "\\\\") && os_path_root(copy) == 1;
    if (!is_share && !os_path_is_foreign(copy))
        return copy;
    error_set(err, ERROR_FAILED,
              "%s names a Windows %s, and this system has none; give a path on this system", path,
              is_share ? "share" : "drive");
    return NULL;
}

static bool name_key(struct lookup *lookup, const char *directory, const char *name,
                     struct hash *key, struct error *err)
{
    if (!text_is_ascii(name) && !(name = text_compose(lookup->arena, name, err)))
        return false;
    *key = hash_pair(map_key(directory), map_key_caseless(name));
    return true;
}

static bool list(struct lookup *lookup, const char *directory, struct error *err)
{
    if (map_get(&lookup->listed, map_key(directory)) != NO_INDEX)
        return true;
    const char *path = *directory ? directory : ".";
    os_names names = {0};
    struct os_stat stat;
    bool ok = os_stat(path, &stat, err) &&
              (stat.kind != OS_DIRECTORY || os_list(path, lookup->arena, &names, err));
    for (size_t i = 0; ok && i < names.count; i++) {
        struct hash key;
        ok = name_key(lookup, directory, names.at[i], &key, err);
        size_t twin = ok ? map_get(&lookup->by_name, key) : NO_INDEX;
        if (twin != NO_INDEX)
            lookup->names.at[twin].twin = names.at[i];
        else
            ok = ok && map_put(&lookup->by_name, key, lookup->names.count, err) &&
                 VEC_PUSH(&lookup->names, (struct listed_name){.name = names.at[i]}, err);
    }
    free(names.at);
    return ok && map_put(&lookup->listed, map_key(directory), 0, err);
}

static bool look_at(struct lookup *lookup, const char *directory, const char *name,
                    struct source_file *file, struct error *err)
{
    bool has_slash = !*directory || directory[strlen(directory) - 1] == '/';
    file->location =
        arena_printf(lookup->arena, err, "%s%s%s", directory, has_slash ? "" : "/", name);
    return file->location && os_stat(file->location, &file->stat, err);
}

/* Moves `file` from a directory to the entry of that name, in whatever case. */
static bool step(struct lookup *lookup, const char *name, struct source_file *file,
                 struct error *err)
{
    const char *directory = file->location;
    struct hash key;
    if (!look_at(lookup, directory, name, file, err))
        return false;
    if (file->stat.kind != OS_ABSENT)
        return true;
    if (!list(lookup, directory, err) || !name_key(lookup, directory, name, &key, err))
        return false;
    size_t at = map_get(&lookup->by_name, key);
    if (at == NO_INDEX)
        return true;
    const struct listed_name *entry = &lookup->names.at[at];
    if (entry->twin)
        return FAIL(err, "%s could be %s or %s; spell it as on disk", file->location, entry->name,
                    entry->twin);
    return look_at(lookup, directory, entry->name, file, err);
}

static bool search(struct lookup *lookup, const char *spelled, struct source_file *file,
                   struct error *err)
{
    *file = (struct source_file){.path = lookup_import(lookup->arena, spelled, err)};
    file->location = file->path;
    if (!file->path || !os_stat(file->path, &file->stat, err))
        return false;
    if (file->stat.kind != OS_ABSENT)
        return true;
    size_t root = os_path_root(file->path);
    char *rest = arena_text(lookup->arena, file->path + root, err);
    if (!rest || !(file->location = arena_bytes(lookup->arena, file->path, root, err)))
        return false;
    do {
        if (!step(lookup, chars_take(&rest, "/"), file, err))
            return false;
    } while (rest && file->stat.kind != OS_ABSENT);
    return true;
}

/* Leaves `file` as it is unless the text, read in that code page, names something. */
static bool search_in(struct lookup *lookup, struct codepage *codepage, const char *written,
                      struct source_file *file, struct error *err)
{
    struct buf text = {0};
    struct source_file other = {0};
    bool is_text = codepage_decode(codepage, written, strlen(written), &text);
    bool ok = buf_ok(&text, err) && (!is_text || search(lookup, buf_text(&text), &other, err));
    if (ok && other.stat.kind != OS_ABSENT)
        *file = other;
    buf_free(&text);
    return ok;
}

static bool try_codepage(struct lookup *lookup, unsigned number, const char *written,
                         struct source_file *file, struct error *err)
{
    struct codepage *codepage = codepage_open(number, err);
    if (!codepage)
        return err->kind != ERROR_MEMORY;
    bool ok = search_in(lookup, codepage, written, file, err);
    if (ok && file->stat.kind != OS_ABSENT) {
        codepage_free(lookup->codepage);
        lookup->codepage = codepage;
    } else {
        codepage_free(codepage);
    }
    return ok;
}

bool lookup_find(struct lookup *lookup, const char *written, struct source_file *file,
                 struct error *err)
{
    /* Some systems refuse to look for a name that is not UTF-8. */
    if (!search(lookup, written, file, err) &&
        (text_is_utf8(written) || !file->path || err->kind == ERROR_MEMORY))
        return false;
    if (file->stat.kind != OS_ABSENT || text_is_ascii(written))
        return true;
    bool ok = !lookup->codepage || search_in(lookup, lookup->codepage, written, file, err);
    if (ok && file->stat.kind == OS_ABSENT && os_local_codepage())
        ok = try_codepage(lookup, os_local_codepage(), written, file, err);
    for (size_t i = 0; ok && file->stat.kind == OS_ABSENT && i < COUNT_OF(codepages); i++)
        ok = try_codepage(lookup, codepages[i], written, file, err);
    return ok;
}

/* The second byte of a letter can be a backslash, so it is the decoded name that is measured. */
const char *lookup_base_name(struct lookup *lookup, const char *written,
                             const struct source_file *file, struct error *err)
{
    const char *base = text_base_name(file->path);
    size_t length = strlen(written);
    if (strlen(base) <= length && strcmp(written + length - strlen(base), base) == 0)
        return base;
    struct buf bytes = {0};
    if (lookup->codepage)
        (void)codepage_encode(lookup->codepage, base, strlen(base), &bytes);
    base = buf_ok(&bytes, err) ? written + length - LESSER(bytes.size, length) : NULL;
    buf_free(&bytes);
    return base;
}

char *lookup_decode(struct lookup *lookup, const char *written, bool *is_guess, struct error *err)
{
    *is_guess = false;
    if (text_is_ascii(written) || (!lookup->codepage && text_is_utf8(written)))
        return arena_text(lookup->arena, written, err);
    struct codepage *usual = NULL;
    *is_guess = !lookup->codepage && !os_local_codepage();
    if (!lookup->codepage &&
        !(usual = codepage_open(*is_guess ? CODEPAGE_WESTERN : os_local_codepage(), err)))
        return NULL;
    struct buf text = {0};
    bool is_text =
        codepage_decode(usual ? usual : lookup->codepage, written, strlen(written), &text);
    char *copy = buf_ok(&text, err)
                     ? arena_text(lookup->arena, is_text ? buf_text(&text) : written, err)
                     : NULL;
    buf_free(&text);
    codepage_free(usual);
    return copy;
}
