/* Works out what kind of package a path leads to. */
#include "package/package.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "package/parts.h"

#include <errno.h>
#include <string.h>

struct contents {
    bool has_tables;
    const char *package, *second_package;
    struct arena arena;
};

static bool look_into(struct contents *contents, const char *directory, struct error *err)
{
    os_names names = {0};
    bool ok = os_list(directory, &contents->arena, &names, err);
    for (size_t i = 0; ok && i < names.count; i++) {
        const char *name = names.at[i];
        if (name[0] == '.')
            continue;
        contents->has_tables |= text_ends_with_caseless(name, ".idt");
        if (!text_ends_with_caseless(name, ".msi") && !text_ends_with_caseless(name, ".msm"))
            continue;
        const char **place = contents->package ? &contents->second_package : &contents->package;
        *place = arena_path(&contents->arena, directory, name, err);
        ok = *place != NULL;
    }
    free(names.at);
    return ok;
}

static bool look_on_first_disk(struct contents *contents, const char *directory, struct error *err)
{
    struct finder finder = {.directory = directory};
    bool ok = finder_list_homes(&finder, err);
    for (size_t i = 0; ok && !contents->package && i < finder.homes.count; i++) {
        if (finder.homes.at[i].disk != 1)
            break;
        const char *home = arena_path(&contents->arena, directory, finder.homes.at[i].path, err);
        ok = home && look_into(contents, home, err);
    }
    finder_close(&finder);
    return ok;
}

static bool open_contents(struct package *package, const char *path, struct contents *contents,
                          struct error *err)
{
    if (!look_into(contents, path, err))
        return false;
    if (contents->has_tables)
        return package_open(package, path, err) &&
               (!contents->package ||
                (package->passed_over = arena_text(&package->arena, contents->package, err)));
    if (!contents->package && !look_on_first_disk(contents, path, err))
        return false;
    if (!contents->package)
        return FAIL(err,
                    "%s: it holds no .idt file and no .msi; name an output directory, an .msi, an "
                    ".msm or a .cab",
                    path);
    if (contents->second_package)
        return FAIL(err, "%s: it holds both %s and %s; name one of them", path,
                    text_base_name(contents->package), text_base_name(contents->second_package));
    if (!package_open(package, contents->package, err))
        return false;
    package->root = arena_text(&package->arena, path, err);
    return package->root != NULL;
}

static bool starts_as_cabinet(const char *path, bool *is_cabinet, struct error *err)
{
    struct os_stat stat;
    char start[sizeof CAB_SIGNATURE] = "";
    size_t got;
    int fd = os_open(path, &stat, err);
    bool ok = fd >= 0 && os_read_some(fd, path, 0, start, sizeof start - 1, &got, err);
    os_close(fd);
    *is_cabinet = strcmp(start, CAB_SIGNATURE) == 0;
    return ok;
}

bool package_open_any(struct package *package, const char *path, struct error *err)
{
    *package = (struct package){0};
    struct os_stat stat;
    if (!os_stat(path, &stat, err))
        return false;
    if (stat.kind == OS_ABSENT)
        return FAIL_ERRNO(err, ENOENT, "%s", path);
    if (stat.kind == OS_DIRECTORY) {
        struct contents contents = {0};
        bool ok = open_contents(package, path, &contents, err);
        arena_free(&contents.arena);
        return ok;
    }
    bool is_cabinet;
    if (!starts_as_cabinet(path, &is_cabinet, err))
        return false;
    return is_cabinet || text_ends_with_caseless(path, ".cab")
               ? package_open_bare(package, path, err)
               : package_open(package, path, err);
}
