#include "makecab/delivery.h"

#include "base/chars.h"
#include "base/text.h"
#include "base/winname.h"

bool delivery_protect(struct delivery *delivery, const struct os_stat *input, struct error *err)
{
    return input->kind == OS_ABSENT || map_put(&delivery->inputs, os_identity(input), 0, err);
}

/* Rewrites it without empty names and ".". */
static void tidy(char *path)
{
    char *to = path + os_path_root(path), *const start = to;
    for (char *rest = to; rest;) {
        const char *name = chars_take(&rest, "/");
        size_t length = strlen(name);
        if (length == 0 || strcmp(name, ".") == 0)
            continue;
        if (to > start)
            *to++ = '/';
        memmove(to, name, length);
        to += length;
    }
    *to = '\0';
}

/* Whether the directory can be reached from the one above it by a rename. */
static bool is_plain_child(const struct os_path *directory, bool *is_plain, struct error *err)
{
    struct os_path parent = *directory;
    struct os_stat own, above;
    os_path_to_parent(&parent);
    if (!os_stat_link(directory->text, &own, err) || !os_stat(parent.text, &above, err))
        return false;
    *is_plain = strcmp(parent.text, directory->text) != 0 &&
                strcmp(text_base_name(directory->text), "..") != 0 &&
                (own.kind == OS_ABSENT || (own.kind == OS_DIRECTORY && own.device == above.device));
    return true;
}

bool delivery_open(struct delivery *delivery, struct output_place *place, struct error *err)
{
    const char *name = text_base_name(place->path), *fault = winname_fault(name);
    if (strspn(name, ".") == strlen(name))
        return FAIL(err, "%s: it names a directory, not a file; add the file's name", place->path);
    if (fault)
        return FAIL(err, "%s: Windows cannot hold it, as its name %s; choose another", place->path,
                    fault);
    char *path = arena_text(delivery->arena, place->path, err);
    struct os_path root;
    bool climbs = false;
    if (!path)
        return false;
    tidy(path);
    if (!os_path_set(&root, err, "%s", path))
        return false;
    os_path_to_parent(&root);
    if (place->has_siblings && !is_plain_child(&root, &climbs, err))
        return false;
    if (climbs)
        os_path_to_parent(&root);
    place->path = path;
    place->name = strcmp(root.text, ".") == 0 ? path : path + strlen(root.text);
    place->name += *place->name == '/';

    size_t at = map_get(&delivery->root_by_path, map_key(root.text));
    if (at == NO_INDEX) {
        at = delivery->roots.count;
        if (!VEC_PUSH(&delivery->roots, NULL, err) ||
            !(delivery->roots.at[at] =
                  publish_open_shared(root.text, delivery->dry_run, delivery->observer, err)) ||
            !map_put(&delivery->root_by_path, map_key(root.text), at, err))
            return false;
    }
    place->publish = delivery->roots.at[at];
    return true;
}

/* One key for all spellings of an open place. Only in a dry run can its root be absent. */
static bool key_of(const struct output_place *place, struct hash *key, struct error *err)
{
    struct os_path given, root, whole;
    struct os_stat stat;
    if (!os_path_set(&given, err, "%.*s.", (int)(place->name - place->path), place->path) ||
        !os_stat(given.text, &stat, err) ||
        (stat.kind != OS_ABSENT && !os_path_resolve(given.text, &root, err)) ||
        !os_path_set(&whole, err, "%s/%s", stat.kind == OS_ABSENT ? given.text : root.text,
                     place->name))
        return false;
    tidy(whole.text);
    *key = map_key_caseless(whole.text);
    return true;
}

bool delivery_claim(struct delivery *delivery, struct output_place *place, const char *owner,
                    const char *remedy, struct error *err)
{
    struct os_stat old;
    struct hash key;
    if (!delivery_open(delivery, place, err) || !os_stat(place->path, &old, err) ||
        !key_of(place, &key, err))
        return false;
    if (old.kind != OS_ABSENT && map_get(&delivery->inputs, os_identity(&old)) != NO_INDEX)
        return FAIL(err, "%s: it is an input, and %s would replace it; write it elsewhere",
                    place->path, owner);
    size_t other = map_get(&delivery->owner_by_key, key);
    if (other != NO_INDEX)
        return FAIL(err, "%s: %s would overwrite %s; %s", place->path, owner,
                    delivery->owners.at[other], remedy);
    return (owner = arena_text(delivery->arena, owner, err)) &&
           map_put(&delivery->owner_by_key, key, delivery->owners.count, err) &&
           VEC_PUSH(&delivery->owners, owner, err);
}

bool delivery_commit(struct delivery *delivery, struct error *err)
{
    for (size_t i = 1; i < delivery->roots.count; i++)
        if (!publish_check(delivery->roots.at[i], err))
            return false;
    for (size_t i = 0; i < delivery->roots.count; i++) {
        if (!publish_commit(delivery->roots.at[i], err))
            return false;
        /* The next may be the same directory by another path, and would wait for this lock. */
        publish_free(delivery->roots.at[i]);
        delivery->roots.at[i] = NULL;
    }
    return true;
}

void delivery_free(struct delivery *delivery)
{
    while (delivery->roots.count)
        publish_free(delivery->roots.at[--delivery->roots.count]);
    free(delivery->roots.at);
    free(delivery->owners.at);
    map_free(&delivery->root_by_path);
    map_free(&delivery->owner_by_key);
    map_free(&delivery->inputs);
}
