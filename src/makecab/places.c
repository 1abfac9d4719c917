#include "makecab/places.h"

#include "base/findings.h"
#include "base/text.h"
#include "makecab/arguments.h"

#include <string.h>

static const char *name_at(const struct output_places *places, enum ddf_name which, size_t number,
                           struct set_spot spot, struct error *err)
{
    size_t moment = ddf_naming_line(places->ddf, spot).moment;
    return ddf_name(places->ddf, which, number, moment, places->lookup->arena, err);
}

const char *places_cabinet_name(void *context, size_t number, struct set_spot spot,
                                struct error *err)
{
    return name_at(context, DDF_CABINET_NAME, number, spot, err);
}

const char *places_disk_label(void *context, size_t number, struct set_spot spot, struct error *err)
{
    return name_at(context, DDF_DISK_LABEL, number, spot, err);
}

bool places_is_nothing(const char *path)
{
    return text_same_caseless(path, "nul") || text_same_caseless(path, "nul:") ||
           strcmp(path, "/dev/null") == 0;
}

static const char *import(struct output_places *places, const char *written, struct error *err)
{
    bool is_guess;
    const char *text = written ? lookup_decode(places->lookup, written, &is_guess, err) : NULL;
    if (text && is_guess && !places->has_told_guess) {
        places->has_told_guess = true;
        finding_tell(places->observer, FIND_CODEPAGE_GUESSED, text,
                     "this name is not UTF-8 and no source shows its code page, so it is read as "
                     "Windows-1252");
    }
    return text ? lookup_import(places->lookup->arena, text, err) : NULL;
}

static bool join(struct output_places *places, const char *directory, const char *name,
                 struct output_place *place, struct error *err)
{
    if (*directory && strcmp(directory, ".") != 0 && os_path_root(name))
        return FAIL(err, "%s is absolute, so it cannot lie in %s; give only one of them", name,
                    directory);
    place->path = arena_path(places->lookup->arena, os_path_root(name) ? "" : directory, name, err);
    return place->path != NULL;
}

bool places_on_disk(struct output_places *places, size_t disk, struct set_spot spot,
                    const char *name, struct output_place *place, struct error *err)
{
    const struct variables *variables = &places->ddf->variables;
    size_t moment = ddf_naming_line(places->ddf, spot).moment;
    const char *directory =
        import(places, name_at(places, DDF_DISK_DIRECTORY, disk, spot, err), err);
    if (!directory || !(name = import(places, name, err)))
        return false;
    const char *star = strchr(variables_at(variables, moment, "DiskDirectoryTemplate", 0), '*');
    *place = (struct output_place){
        .has_siblings = star && !strpbrk(star, "/\\") && !strchr(name, '/') &&
                        !variables_at(variables, moment, "DiskDirectory", disk),
    };
    return join(places, directory, name, place, err);
}

bool places_of_variable(struct output_places *places, const char *variable,
                        struct output_place *place, struct error *err)
{
    const char *written = ddf_value(places->ddf, variable);
    *place = (struct output_place){0};
    return places_is_nothing(written) || (place->path = import(places, written, err));
}

bool places_of_one_file(struct output_places *places, const char *directory,
                        const char *destination, const char *member, struct output_place *place,
                        struct error *err)
{
    struct arena *arena = places->lookup->arena;
    const char *mark = ddf_value(places->ddf, "CompressedFileExtensionChar");
    const char *name = import(
        places, destination ? destination : makecab_compressed_name(arena, member, mark, err), err);
    *place = (struct output_place){0};
    if (!name || !(directory = import(places, directory ? directory : "", err)) ||
        !join(places, directory, name, place, err))
        return false;
    if (!strchr(name, '/'))
        return true;
    struct os_path parent;
    struct os_stat stat;
    if (!os_path_set(&parent, err, "%s", place->path))
        return false;
    os_path_to_parent(&parent);
    return os_stat(parent.text, &stat, err) &&
           (stat.kind == OS_DIRECTORY ||
            FAIL(err, "%s: there is no such directory; make it, or give it with /L", parent.text));
}
