/* Opens the tables, and ties each File row to a cabinet's member or a loose file. */
#include "package/package.h"

#include "base/os_path.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "package/parts.h"

#include <string.h>

bool package_begin(struct package *package, const char *path, bool is_directory, struct error *err)
{
    *package = (struct package){0};
    struct arena *arena = &package->arena;
    size_t length = is_directory ? strlen(path) : (size_t)(text_base_name(path) - path);
    length = os_path_trimmed(path, length);
    package->path = arena_text(arena, path, err);
    if (package->path)
        package->root = package->directory = length ? arena_bytes(arena, path, length, err) : ".";
    if (package->directory)
        package->cabinets = arena_new(arena, 1, sizeof *package->cabinets, err);
    return package->cabinets != NULL;
}

bool package_add_found(struct package *package, const struct found *found, const char **path,
                       struct error *err)
{
    if (!found->path)
        return cabset_add(package->cabinets, NULL, err);
    const char *home = strcmp(package->directory, ".") == 0 ? "" : package->directory;
    const char *full = arena_path(&package->arena, home, found->path, err);
    const struct blob *blob = full ? blob_of_file(&package->arena, full, err) : NULL;
    if (!blob)
        return false;
    *path = full + strlen(full) - strlen(found->path);
    return cabset_add(package->cabinets, blob, err);
}

bool package_join(struct package *package, const char *const *cabinet_paths, struct error *err)
{
    const struct model *model = &package->model;
    package->media = arena_new(&package->arena, model->media.count, sizeof *package->media, err);
    package->files = arena_new(&package->arena, model->files.count, sizeof *package->files, err);
    if (!package->media || !package->files || !cabset_join(package->cabinets, err))
        return false;
    for (size_t i = 0; i < model->media.count; i++) {
        const struct cabset_cabinet *cabinet = &package->cabinets->cabinets.at[i];
        package->media[i] = (struct package_medium){
            .cabinet = cabinet->blob,
            .path = cabinet_paths[i],
            .is_readable = cabinet->blob && !cabinet->damage,
            .continues_previous = cabinet->incoming > 0,
        };
    }
    return true;
}

void package_bind(struct package *package, size_t file, struct cabset_member *member)
{
    member->owner = file;
    package->files[file] = (struct package_file){
        .is_present = member->is_whole,
        .size = member->size,
        .modified_s = cab_date_to_unix(member->date),
        .member = member,
    };
}

/* Disks may repeat a name, so an .msi looks on the row's own disk first. */
static bool find_on_disk(const struct package *package, struct finder *finder, unsigned disk,
                         const char *name, struct found *found, struct error *err)
{
    return finder_find_beside(finder, disk, name, found, err) &&
           (found->path || finder_find(finder, "", name, found, err)) &&
           (found->path || db_is_msi(package->db) ||
            finder_find_below(finder, disk, name, found, err));
}

static bool add_cabinet(struct package *package, struct finder *finder,
                        const struct model_media *media, const char **path, struct error *err)
{
    if (!media->cabinet)
        return cabset_add(package->cabinets, NULL, err);
    if (media->is_embedded && db_is_msi(package->db))
        return cabset_add(package->cabinets, db_stream(package->db, media->cabinet), err);
    struct found found;
    return find_on_disk(package, finder, media->disk, media->cabinet, &found, err) &&
           (found.path || !media->is_embedded ||
            finder_find_below(finder, 1, media->cabinet, &found, err)) &&
           package_add_found(package, &found, path, err);
}

static bool open_cabinets(struct package *package, struct finder *finder, struct error *err)
{
    const struct model *model = &package->model;
    const char **paths = arena_new(&package->arena, model->media.count, sizeof *paths, err);
    for (size_t i = 0; paths && i < model->media.count; i++)
        if (!add_cabinet(package, finder, &model->media.at[i], &paths[i], err))
            return false;
    return paths && package_join(package, paths, err);
}

/* The files from `first` to `end` share a Media row. */
static bool bind_by(struct package *package, size_t first, size_t end,
                    struct hash (*key_of)(const char *), struct error *err)
{
    const struct model_file *files = package->model.files.at;
    const struct cabset_cabinet *cabinet = &package->cabinets->cabinets.at[files[first].media];
    struct map free_members = {0};
    bool ok = true;
    for (size_t i = cabinet->member_count; ok && i-- > 0;)
        if (cabinet->members[i].start->owner == NO_INDEX)
            ok = map_put(&free_members, key_of(cabinet->members[i].name), i, err);
    for (size_t i = first; ok && i < end; i++) {
        if (!files[i].is_compressed || package->files[i].member)
            continue;
        size_t index = map_get(&free_members, key_of(files[i].key));
        if (index != NO_INDEX && cabinet->members[index].start->owner == NO_INDEX)
            package_bind(package, i, cabinet->members[index].start);
    }
    map_free(&free_members);
    return ok;
}

static bool bind_members(struct package *package, struct error *err)
{
    const struct model *model = &package->model;
    for (size_t first = 0, end = 0; first < model->files.count; first = end) {
        size_t media = model->files.at[first].media;
        while (end < model->files.count && model->files.at[end].media == media)
            end++;
        if (media != NO_INDEX && !(bind_by(package, first, end, map_key, err) &&
                                   bind_by(package, first, end, map_key_caseless, err)))
            return false;
    }
    return true;
}

static bool find_loose_files(struct package *package, struct finder *finder, struct error *err)
{
    const struct model *model = &package->model;
    for (size_t i = 0; i < model->files.count; i++) {
        const struct model_file *file = &model->files.at[i];
        if (file->is_compressed)
            continue;
        unsigned disk = file->media == NO_INDEX ? 1 : model->media.at[file->media].disk;
        struct found found;
        if (!find_on_disk(package, finder, disk, file->loose_path, &found, err))
            return false;
        if (!found.path)
            continue;
        package->files[i] = (struct package_file){
            .is_present = true,
            .size = found.stat.size,
            .modified_s = found.stat.modified_s,
            .loose_path = arena_text(&package->arena, found.path, err),
        };
        if (!package->files[i].loose_path)
            return false;
    }
    return true;
}

/* A merge module has no Media table: all its files lie in one stream. */
static bool adopt_module(struct package *package, struct error *err)
{
    struct model *model = &package->model;
    package->is_module = db_is_msi(package->db) && model->media.count == 0 &&
                         (text_ends_with_caseless(package->path, ".msm") ||
                          db_stream(package->db, PACKAGE_MODULE_CABINET));
    if (!package->is_module || model->files.count == 0)
        return true;
    for (size_t i = 0; i < model->files.count; i++) {
        model->files.at[i].media = 0;
        model->files.at[i].is_compressed = true;
    }
    struct model_media media = {
        .row = NO_INDEX,
        .disk_id = 1,
        .last_sequence = model->files.at[model->files.count - 1].sequence,
        .cabinet = PACKAGE_MODULE_CABINET,
        .is_embedded = true,
        .disk = 1,
    };
    return VEC_PUSH(&model->media, media, err);
}

static bool read_model(struct package *package, struct error *err)
{
    if (model_read(&package->model, db_tables(package->db), db_word_count(package->db), err))
        return adopt_module(package, err);
    if (err->kind == ERROR_DAMAGED)
        error_locate(err, "%s", package->path);
    return false;
}

/* An .msi is on disk 1, so a directory that bears another number is not a disk's. */
static bool place_msi(struct package *package, struct finder *finder, struct error *err)
{
    if (!finder_place(finder, err))
        return false;
    if (finder->own_disk == 1)
        package->root = arena_path(&package->arena, package->directory, finder->up, err);
    else
        finder->own_disk = 0;
    return package->root != NULL;
}

static bool find_files(struct package *package, struct error *err)
{
    struct finder finder = {.directory = package->directory, .model = &package->model};
    bool ok = read_model(package, err) &&
              (!db_is_msi(package->db) || place_msi(package, &finder, err)) &&
              open_cabinets(package, &finder, err) && bind_members(package, err) &&
              find_loose_files(package, &finder, err);
    finder_close(&finder);
    return ok;
}

bool package_open(struct package *package, const char *path, struct error *err)
{
    *package = (struct package){0};
    struct os_stat stat;
    if (!os_stat(path, &stat, err) || !package_begin(package, path, stat.kind == OS_DIRECTORY, err))
        return false;
    package->db = db_open(package->path, err);
    return package->db && find_files(package, err);
}

bool package_refresh(struct package *package, struct error *err)
{
    cabset_free(package->cabinets);
    model_free(&package->model);
    return find_files(package, err);
}

bool package_open_empty(struct package *package, struct error *err)
{
    if (!package_begin(package, ".", true, err))
        return false;
    package->db = db_new(err);
    return package->db && package_join(package, (const char *[]){NULL}, err);
}

void package_free(struct package *package)
{
    if (package->cabinets)
        cabset_free(package->cabinets);
    model_free(&package->model);
    if (package->db)
        db_free(package->db);
    arena_free(&package->arena);
    *package = (struct package){0};
}
