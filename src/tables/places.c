#include "tables/places.h"

#include "base/text.h"
#include "tables/derive.h"

#include <string.h>

enum { LONGEST_PLACE_NAME = 4 * 255 }; /* bytes; longer names are refused before they get here */

#define INSTALL_KEY "INSTALLDIR"

const char *places_system_folder(const char *key)
{
    const struct system_folder *folder = system_folder_find(key);
    return folder ? folder->key : NULL;
}

static bool is_64bit(const char *key)
{
    const struct system_folder *folder = system_folder_find(key);
    return folder && folder->bits == 64;
}

const struct system_folder *places_folder_above(const struct places *places, size_t place)
{
    const struct system_folder *folder = NULL;
    for (; !folder && place != NO_INDEX; place = places->list.at[place].parent)
        folder = system_folder_find(places->list.at[place].key);
    return folder ? folder : system_folder_find(SYSTEM_ROOT_KEY);
}

static struct hash child_key(const struct places *places, size_t parent, const char *name)
{
    return hash_pair(map_key(places->list.at[parent].key), map_key_caseless(name));
}

/* By install path, since a directory named "." shares its parent's names. */
static struct hash name_key(const struct places *places, size_t place, const char *name)
{
    return hash_pair(map_key_caseless(places->list.at[place].install_path), map_key_caseless(name));
}

/* What has a name in a directory. Only the package's own long names and aliases can clash. */
enum holder { HELD_BY_NEW, HELD_BY_DIRECTORY, HELD_BY_OTHER };

static bool hold(struct places *places, size_t place, const char *name, enum holder holder,
                 struct error *err)
{
    return map_put(&places->names, name_key(places, place, name), holder, err);
}

bool places_claim(struct places *places, size_t place, const char *name, bool is_directory,
                  struct error *err)
{
    size_t holder = map_get(&places->names, name_key(places, place, name));
    if (holder == HELD_BY_OTHER || (holder == HELD_BY_DIRECTORY && !is_directory))
        return FAIL(err,
                    "the directory %s of the package already has something with the long or "
                    "short name %s; rename the new one",
                    places->list.at[place].key, name);
    return holder != NO_INDEX || !derive_is_short_name(name) ||
           hold(places, place, name, HELD_BY_NEW, err);
}

/* Takes a FileName or a DefaultDir, whose source names are in another tree. */
static bool hold_authored(struct places *places, size_t place, const char *names,
                          enum holder holder, struct error *err)
{
    if (place == NO_INDEX || !names)
        return true;
    char *target = text_compose(&places->arena, names, err);
    if (!target)
        return false;
    target[strcspn(target, ":")] = '\0';
    char *bar = strchr(target, '|');
    if (bar)
        *bar = '\0';
    return (!bar || hold(places, place, target, HELD_BY_OTHER, err)) &&
           hold(places, place, bar ? bar + 1 : target, holder, err);
}

static bool put_first(struct map *map, struct hash key, size_t index, struct error *err)
{
    return map_get(map, key) != NO_INDEX || map_put(map, key, index, err);
}

static bool adopt(struct places *places, const struct model *model, size_t index, struct error *err)
{
    const struct model_directory *all = model->directories.at, *own = &all[index], *anchor = own;
    while (anchor->parent != NO_INDEX && !places_system_folder(anchor->key))
        anchor = &all[anchor->parent];
    const char *below = own->target_path + strlen(anchor->target_path);
    below += *below == '/';
    bool adds_level =
        strcmp(own->target_path, own->parent == NO_INDEX ? "" : all[own->parent].target_path) != 0;
    struct place place = {
        .key = own->key,
        .name =
            adds_level ? text_compose(&places->arena, text_base_name(own->target_path), err) : NULL,
        .parent = own->parent,
        .is_64bit = is_64bit(anchor->key),
    };
    if (adds_level && !place.name)
        return false;
    place.install_path = *below ? arena_path(&places->arena, anchor->key, below, err) : anchor->key;
    return place.install_path && VEC_PUSH(&places->list, place, err) &&
           map_put(&places->by_key, map_key(own->key), index, err);
}

/*
 * Several directories may share a source path, as a Start menu folder often shares the product's.
 * A new file is meant for one within the install directory, or else for one that leads to files.
 */
static bool index_source_paths(struct places *places, const struct model *model, size_t home,
                               struct error *err)
{
    const struct model_directory *all = model->directories.at;
    struct map *index = &places->by_source_path;
    bool ok = true;
    for (size_t i = 0; ok && i < model->directories.count; i++)
        ok = !model_is_within(model, i, home) ||
             put_first(index, map_key_caseless(all[i].source_path), i, err);
    for (size_t i = 0; ok && i < model->files.count; i++)
        for (size_t at = model->files.at[i].directory; ok && at != NO_INDEX; at = all[at].parent)
            ok = put_first(index, map_key_caseless(all[at].source_path), at, err);
    return ok;
}

bool places_open(struct places *places, struct tableset *tables, const struct model *model,
                 size_t home, struct error *err)
{
    *places = (struct places){.tables = tables, .authored_count = model->directories.count};
    struct rows directories, files;
    bool ok = rows_find(&directories, tables, TABLE_DIRECTORY, err) &&
              rows_find(&files, tables, TABLE_FILE, err);
    for (size_t i = 0; ok && i < model->directories.count; i++)
        ok = adopt(places, model, i, err);
    for (size_t i = 0; ok && i < places->list.count; i++) {
        const struct place *place = &places->list.at[i];
        if (place->parent != NO_INDEX && place->name)
            ok =
                put_first(&places->children, child_key(places, place->parent, place->name), i,
                          err) &&
                hold_authored(places, place->parent, rows_text(&directories, i, DIRECTORY_COL_NAME),
                              HELD_BY_DIRECTORY, err);
    }
    for (size_t i = 0; ok && i < model->files.count; i++)
        ok = hold_authored(places, model->files.at[i].directory,
                           rows_text(&files, model->files.at[i].row, FILE_COL_NAME), HELD_BY_OTHER,
                           err);
    return ok && index_source_paths(places, model, home, err);
}

void places_free(struct places *places)
{
    free(places->list.at);
    map_free(&places->by_key);
    map_free(&places->by_source_path);
    map_free(&places->children);
    map_free(&places->names);
    arena_free(&places->arena);
}

struct candidates places_own_directories(const struct places *places)
{
    struct candidates keys = {0};
    /* Those nearest to a system folder come first. */
    for (size_t depth = 1; depth <= CANDIDATES_LISTED; depth++) {
        for (size_t i = 0; i < places->authored_count; i++) {
            size_t slashes = 0;
            for (const char *at = places->list.at[i].install_path; *at; at++)
                slashes += *at == '/';
            if (slashes == depth)
                candidates_add(&keys, places->list.at[i].key);
        }
    }
    return keys;
}

static size_t find(const struct places *places, const char *key)
{
    return map_get(&places->by_key, map_key(key));
}

/* Makes a directory below `*place`, and moves `*place` to it. */
static bool make(struct places *places, const char *key, const char *name, size_t *place,
                 struct error *err)
{
    struct place made = {arena_text(&places->arena, key, err), .name = name, .parent = *place};
    if (!made.key)
        return false;
    if (find(places, key) != NO_INDEX)
        return FAIL(err, "Directory %s: a new directory needs this key; rename that row", key);
    if (places_system_folder(key)) {
        made.install_path = made.key;
        made.is_64bit = is_64bit(key);
    } else {
        const struct place *parent = &places->list.at[*place];
        made.is_64bit = parent->is_64bit;
        made.install_path = name ? arena_path(&places->arena, parent->install_path, name, err)
                                 : parent->install_path;
    }
    *place = places->list.count;
    return made.install_path && VEC_PUSH(&places->list, made, err) &&
           map_put(&places->by_key, map_key(key), *place, err) &&
           (!name ||
            (map_put(&places->children, child_key(places, made.parent, name), *place, err) &&
             places_claim(places, made.parent, name, true, err)));
}

/* `key` is the one to give a directory that has to be made, or NULL to derive one. */
static bool step_down(struct places *places, const char *name, size_t length, const char *key,
                      size_t *place, struct error *err)
{
    char text[LONGEST_PLACE_NAME + 1] = "", derived[DERIVE_KEY_SIZE];
    memcpy(text, name, LESSER(length, LONGEST_PLACE_NAME));
    size_t child = map_get(&places->children, child_key(places, *place, text));
    if (child != NO_INDEX) {
        *place = child;
        return true;
    }
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, places->list.at[*place].key);
    derivation_add(&derivation, text);
    derivation_key(&derivation, DERIVE_DIRECTORY_PREFIX, text, derived);
    name = arena_text(&places->arena, text, err);
    return name && make(places, key ? key : derived, name, place, err);
}

size_t places_in_source_tree(const struct places *places, char **path)
{
    char *text = *path;
    for (size_t end = strlen(text); end-- > 0;) {
        if (text[end] != '/')
            continue;
        text[end] = '\0';
        size_t place = map_get(&places->by_source_path, map_key_caseless(text));
        text[end] = '/';
        if (place != NO_INDEX) {
            *path += end + 1;
            return place;
        }
    }
    return NO_INDEX;
}

bool places_descend(struct places *places, const char *path, size_t *place, struct error *err)
{
    for (const char *slash; (slash = strchr(path, '/')); path = slash + 1)
        if (!step_down(places, path, (size_t)(slash - path), NULL, place, err))
            return false;
    return true;
}

static bool need_system_folder(struct places *places, const char *key, size_t *place,
                               struct error *err)
{
    *place = find(places, key);
    return *place != NO_INDEX || ((strcmp(key, SYSTEM_ROOT_KEY) == 0 ||
                                   need_system_folder(places, SYSTEM_ROOT_KEY, place, err)) &&
                                  make(places, key, NULL, place, err));
}

bool places_follow(struct places *places, const char *install_dir, const char *origin,
                   size_t *place, struct error *err)
{
    size_t length = strcspn(install_dir, "/");
    const char *start = arena_bytes(&places->arena, install_dir, length, err);
    if (!start)
        return false;
    const char *key = find(places, INSTALL_KEY) == NO_INDEX ? INSTALL_KEY : NULL;
    const char *names = install_dir[length] ? install_dir + length + 1 : NULL;
    bool is_authored = (*place = find(places, start)) != NO_INDEX;
    if (!is_authored && !places_system_folder(start)) {
        struct candidates keys = places_own_directories(places);
        return FAIL(err,
                    "%s: InstallDir starts with \"%s\", which is neither a system folder nor a key "
                    "of the Directory table; write it like ProgramFiles64Folder/Acme/Widget%s%s",
                    origin, start, keys.count ? ", or start with one of " : "",
                    candidates_text(&keys).text);
    }
    if (!is_authored && !need_system_folder(places, places_system_folder(start), place, err))
        return false;
    if (!names)
        return is_authored || !key || make(places, key, NULL, place, err);
    const char *last = text_base_name(names);
    return places_descend(places, names, place, err) &&
           step_down(places, last, strlen(last), key, place, err);
}

bool places_name(struct places *places, size_t place, const char *name, struct buf *out,
                 struct error *err)
{
    buf_cut(out, 0);
    if (!derive_is_short_name(name)) {
        char short_name[DERIVE_SHORT_NAME_SIZE];
        unsigned attempt = 0;
        do
            derive_short_name(name, attempt++, short_name);
        while (map_get(&places->names, name_key(places, place, short_name)) != NO_INDEX);
        if (!hold(places, place, short_name, HELD_BY_NEW, err))
            return false;
        buf_printf(out, "%s|", short_name);
    }
    buf_add_text(out, name);
    return buf_ok(out, err);
}

bool places_write(struct places *places, struct error *err)
{
    struct rows rows;
    struct buf name = {0};
    bool ok = rows_need(&rows, places->tables, TABLE_DIRECTORY, err);
    for (size_t i = rows_count(&rows); ok && i < places->list.count; i++) {
        const struct place *place = &places->list.at[i];
        if (place->parent == NO_INDEX)
            ok = rows_add(&rows, (struct row){{place->key, NULL, "SourceDir"}}, err);
        else
            ok = (!place->name || places_name(places, place->parent, place->name, &name, err)) &&
                 rows_add(&rows,
                          (struct row){{place->key, places->list.at[place->parent].key,
                                        place->name ? buf_text(&name) : "."}},
                          err);
    }
    buf_free(&name);
    return ok;
}
