/* Cabinets without tables: follows their chain, and makes up the rows that would describe it. */
#include "package/parts.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "db/storage.h"

#include <string.h>

/* A cabinet of the chain; its path is NULL when it is missing. */
struct link {
    const char *name;
    unsigned disk;
    struct found found;
};

struct chain {
    struct package *package;
    struct finder finder;
    VEC(struct link) earlier; /* from the cabinet that was named, backwards */
    struct map seen;
    os_names paths;
};

/* Follows a name in a header. The neighbour is on this link's disk, or else on `other_disk`. */
static bool follow(struct chain *chain, struct link *link, const char *name, unsigned other_disk,
                   struct error *err)
{
    link->name = arena_text(&chain->package->arena, name, err);
    if (!link->name)
        return false;
    const unsigned disks[] = {link->disk, other_disk};
    for (size_t i = 0; i < COUNT_OF(disks); i++) {
        bool is_home = disks[i] == GREATER(chain->finder.own_disk, 1);
        if (is_home ? !finder_find(&chain->finder, "", name, &link->found, err)
                    : !finder_find_beside(&chain->finder, disks[i], name, &link->found, err))
            return false;
        if (link->found.path) {
            link->disk = disks[i];
            break;
        }
    }
    return true;
}

static struct hash key_of(const struct link *link)
{
    return map_key_caseless(link->found.path ? link->found.path : link->name);
}

static bool is_new(const struct chain *chain, const struct link *link)
{
    return map_get(&chain->seen, key_of(link)) == NO_INDEX;
}

static const struct cabset_cabinet *read_link(struct chain *chain, const struct link *link,
                                              const char **path, struct error *err)
{
    const struct cabset *set = chain->package->cabinets;
    return map_put(&chain->seen, key_of(link), 0, err) &&
                   package_add_found(chain->package, &link->found, path, err)
               ? &set->cabinets.at[set->cabinets.count - 1]
               : NULL;
}

static bool walk_back(struct chain *chain, struct link link, struct error *err)
{
    while (is_new(chain, &link)) {
        const char *path;
        const struct cabset_cabinet *cabinet = read_link(chain, &link, &path, err);
        if (!cabinet || !VEC_PUSH(&chain->earlier, link, err) ||
            (cabinet->previous && !follow(chain, &link, cabinet->previous, link.disk - 1, err)))
            return false;
    }
    cabset_free(chain->package->cabinets);
    map_free(&chain->seen);
    return true;
}

static bool add_file(struct model *model, const char *name, uint32_t size, struct error *err)
{
    char *path = arena_text(&model->arena, name, err);
    if (!path)
        return false;
    text_use_slashes(path);
    struct model_file file = {
        .row = NO_INDEX,
        .key = name,
        .component = "",
        .name = text_base_name(path),
        .size = size,
        .sequence = (int64_t)model->files.count + 1,
        .directory = NO_INDEX,
        .media = model->media.count,
        .is_compressed = true,
        .source_path = path,
        .target_path = path,
        .loose_path = path,
    };
    return VEC_PUSH(&model->files, file, err);
}

static bool add_rows(struct model *model, const struct link *link,
                     const struct cabset_cabinet *cabinet, struct error *err)
{
    bool is_continued = model->media.count && cabinet[-1].outgoing;
    for (size_t i = 0; i < cabinet->member_count; i++) {
        struct cabset_member *member = &cabinet->members[i];
        if (member->from_previous && is_continued)
            continue;
        member->owner = model->files.count;
        if (!add_file(model, member->name, member->size, err))
            return false;
    }
    struct model_media media = {
        .row = NO_INDEX,
        .disk_id = (int64_t)model->media.count + 1,
        .last_sequence = (int64_t)model->files.count,
        .cabinet = link->name,
        .disk = link->disk,
    };
    return VEC_PUSH(&model->media, media, err);
}

static bool walk_on(struct chain *chain, struct link link, struct error *err)
{
    while (is_new(chain, &link)) {
        const char *path = NULL;
        const struct cabset_cabinet *cabinet = read_link(chain, &link, &path, err);
        if (path)
            link.name = text_base_name(path);
        if (!cabinet || !VEC_PUSH(&chain->paths, path, err) ||
            !add_rows(&chain->package->model, &link, cabinet, err) ||
            (cabinet->next && !follow(chain, &link, cabinet->next, link.disk + 1, err)))
            return false;
    }
    return true;
}

static bool read_chain(struct chain *chain, struct error *err)
{
    struct package *package = chain->package;
    if (!finder_place(&chain->finder, err))
        return false;
    const char *name = text_base_name(package->path);
    if (!walk_back(chain, (struct link){name, GREATER(chain->finder.own_disk, 1), {.path = name}},
                   err))
        return false;

    /* After a gap, the walk goes on from the next cabinet that the way back has met. */
    for (size_t i = chain->earlier.count; i-- > 0;)
        if (!walk_on(chain, chain->earlier.at[i], err))
            return false;
    return package_join(package, chain->paths.at, err);
}

/* A number in the directory's name need not be a disk's, so the first cabinet is on disk 1. */
static void renumber_disks(struct model *model)
{
    unsigned last = 0, disk = 0;
    for (size_t i = 0; i < model->media.count; i++) {
        disk += i == 0 || model->media.at[i].disk != last;
        last = model->media.at[i].disk;
        model->media.at[i].disk = disk;
    }
}

static void bind_members(struct package *package)
{
    for (size_t c = 0; c < package->cabinets->cabinets.count; c++) {
        const struct cabset_cabinet *cabinet = &package->cabinets->cabinets.at[c];
        for (size_t i = 0; i < cabinet->member_count; i++)
            if (cabinet->members[i].owner != NO_INDEX)
                package_bind(package, cabinet->members[i].owner, &cabinet->members[i]);
    }
}

bool package_open_bare(struct package *package, const char *path, struct error *err)
{
    if (!package_begin(package, path, false, err))
        return false;
    package->is_bare = true;
    package->db = db_new(err);
    struct chain chain = {.package = package, .finder.directory = package->directory};
    bool ok = package->db && read_chain(&chain, err);
    renumber_disks(&package->model);
    if (ok)
        bind_members(package);
    finder_close(&chain.finder);
    map_free(&chain.seen);
    free(chain.earlier.at);
    free(chain.paths.at);
    return ok;
}

static bool add_stream(struct package *package, const struct db_entry *entry, struct error *err)
{
    char start[sizeof CAB_SIGNATURE] = "";
    if (!blob_read(entry->content, 0, start, (size_t)LESSER(entry->content->size, sizeof start - 1),
                   err))
        return false;
    if (strcmp(start, CAB_SIGNATURE) != 0 && !text_ends_with_caseless(entry->name, ".cab"))
        return true;
    struct cabset *set = package->cabinets;
    struct model *model = &package->model;
    if (!cabset_add(set, entry->content, err) ||
        !add_rows(model, &(struct link){.name = entry->name, .disk = 1},
                  &set->cabinets.at[set->cabinets.count - 1], err))
        return false;
    model->media.at[model->media.count - 1].is_embedded = true;
    return true;
}

bool package_open_streams(struct package *package, const char *path, struct db *db,
                          struct error *err)
{
    bool ok = package_begin(package, path, false, err);
    package->is_bare = true;
    package->db = db;
    struct db_entry entry;
    for (size_t cursor = 0; ok && db_next_entry(db, &cursor, &entry);)
        ok = entry.kind != DB_ENTRY_STREAM || add_stream(package, &entry, err);
    const char **paths =
        ok ? arena_new(&package->arena, package->model.media.count, sizeof *paths, err) : NULL;
    if (!paths || !package_join(package, paths, err))
        return false;
    bind_members(package);
    return true;
}
