#include "tables/homes.h"

#include "base/text.h"
#include "tables/features.h"

#include <string.h>

/* Most programs, and the installer, fail on a longer path. */
enum { LONGEST_INSTALL_PATH = 259 };

#define DEFAULT_INSTALL_DIR "ProgramFilesFolder/App"
#define SET_INSTALL_DIR "set InstallDir in the layout's [Package] section to the key of a directory"

bool homes_open(struct homes *homes, struct tableset *tables, struct error *err)
{
    const struct generate_settings *settings = homes->settings;
    homes->root = NO_INDEX;
    return places_open(&homes->places, tables, homes->model,
                       model_install_directory(homes->model, settings->install_dir), err) &&
           locals_survey(&homes->locals, &homes->places, homes->model, settings->matched,
                         settings->matched_count, err);
}

void homes_free(struct homes *homes)
{
    buf_free(&homes->path);
    locals_free(&homes->locals);
    places_free(&homes->places);
}

/* The directory that the layout or the package names for the root of SOURCE, or NULL. */
static const char *named_root(const struct homes *homes)
{
    if (homes->settings->install_dir)
        return homes->settings->install_dir;
    return model_install_directory(homes->model, NULL) != NO_INDEX ? "INSTALLDIR" : NULL;
}

static bool refuse_directories(const struct homes *homes, const struct counterpart *counterpart,
                               struct error *err)
{
    if (counterpart)
        return FAIL(err, "the files beside it go to several directories (%s); " SET_INSTALL_DIR,
                    candidates_text(&counterpart->keys).text);
    struct candidates keys = places_own_directories(&homes->places);
    return FAIL(err,
                "the Directory table has no INSTALLDIR to add it under; " SET_INSTALL_DIR "%s%s",
                keys.count ? ", such as " : "", candidates_text(&keys).text);
}

/* Finds the directory that the start of `*path` stands for, and steps past that start. */
static bool find_start(struct homes *homes, char **path, size_t *place, struct error *err)
{
    const char *root = named_root(homes);
    *place =
        homes->settings->is_source_tree ? places_in_source_tree(&homes->places, path) : NO_INDEX;
    if (*place != NO_INDEX)
        return true;
    if (!root && homes->model->files.count) {
        const struct counterpart *counterpart = locals_counterpart(&homes->locals, path);
        if (!counterpart || counterpart->keys.count > 1)
            return refuse_directories(homes, counterpart, err);
        *place = counterpart->place;
        return true;
    }
    *place = homes->root;
    return true;
}

static void compare_with_neighbours(struct homes *homes, char *copy, const char *path, size_t place)
{
    const struct counterpart *counterpart = locals_counterpart(&homes->locals, &copy);
    if (!counterpart || counterpart->keys.count > 1)
        return;
    /* `copy` now starts below the counterpart, so climb once for each directory left in it. */
    const struct place *all = homes->places.list.at;
    size_t above = place;
    for (const char *at = copy; above != NO_INDEX && (at = strchr(at, '/')); at++)
        above = all[above].parent;
    if (above != NO_INDEX &&
        text_same_caseless(all[above].install_path, all[counterpart->place].install_path))
        return;
    if (!homes->elsewhere.count) {
        homes->strayed_to = place;
        homes->strayed_from = counterpart->place;
    }
    habit_add(&homes->elsewhere, path);
}

/* Where the file lands if the user changes no folder. */
static size_t typical_length(const struct places *places, size_t place, const char *name)
{
    const char *path = places->list.at[place].install_path, *below = path + strcspn(path, "/");
    size_t length = text_utf16_length(below) + 1 + text_utf16_length(name);
    /* No system folder is longer than this, so most files need no look at theirs. */
    enum { LONGEST_SYSTEM_FOLDER = 100 };
    if (length + LONGEST_SYSTEM_FOLDER <= LONGEST_INSTALL_PATH)
        return length;
    return length + strlen(places_folder_above(places, place)->typical_path);
}

bool homes_place(struct homes *homes, const char *path, size_t *place, struct error *err)
{
    struct places *places = &homes->places;
    buf_cut(&homes->path, 0);
    buf_add_text(&homes->path, path);
    char *copy = (char *)homes->path.data, *below = copy;
    bool ok = buf_ok(&homes->path, err) && find_start(homes, &below, place, err);
    if (ok && *place == NO_INDEX) {
        const char *root = named_root(homes);
        if (!places_follow(places, root ? root : DEFAULT_INSTALL_DIR,
                           homes->settings->install_dir_place, &homes->root, err))
            return false;
        *place = homes->root;
    }
    bool is_by_root = ok && *place == homes->root && below == copy;
    if (!ok || !places_descend(places, below, place, err) ||
        !places_claim(places, *place, text_base_name(path), false, err)) {
        if (err->kind == ERROR_FAILED)
            error_locate(err, "%s", path);
        return false;
    }
    if (is_by_root && homes->locals.counterparts.count)
        compare_with_neighbours(homes, copy, path, *place);
    if (typical_length(places, *place, text_base_name(path)) > LONGEST_INSTALL_PATH)
        habit_add(&homes->too_long, path);
    return true;
}

/* Gives the feature a row where the package needs one. */
static bool choose_feature(struct homes *homes, const char *path, struct error *err)
{
    const struct generate_settings *settings = homes->settings;
    const struct feature_wish wish = {settings->feature, settings->feature_place};
    struct tableset *tables = homes->places.tables;
    struct rows features;
    if (!features_choose(tables, wish, path, &homes->feature, err) ||
        !rows_find(&features, tables, TABLE_FEATURE, err))
        return false;
    return rows_count(&features) || (!features.table && !settings->is_whole_package) ||
           (rows_need(&features, tables, TABLE_FEATURE, err) &&
            rows_add(&features, (struct row){{homes->feature, [5] = "1", [7] = "0"}}, err));
}

bool homes_settle(struct homes *homes, size_t place, const char *path, struct home *home,
                  struct error *err)
{
    const struct residents *residents = locals_residents(&homes->locals, &homes->places, place);
    home->is_64bit = homes->places.list.at[place].is_64bit || (residents && residents->are_64bit);
    if (!homes->settings->feature && residents && residents->features.count == 1) {
        home->feature = residents->features.names[0];
        return true;
    }
    if (!homes->feature && !choose_feature(homes, path, err))
        return false;
    home->feature = homes->feature;
    return true;
}

/* A package without files has no neighbours to show that its own directory was meant. */
static void tell_of_default_root(const struct homes *homes, struct observer *observer)
{
    struct candidates keys = places_own_directories(&homes->places);
    if (keys.count && homes->root >= homes->model->directories.count)
        finding_tell(observer, FIND_INSTALL_DIR_ELSEWHERE, NULL,
                     "new files go to " DEFAULT_INSTALL_DIR
                     ", though the package has directories of its own (%s)",
                     candidates_text(&keys).text);
}

void homes_tell(const struct homes *homes, struct observer *observer)
{
    habit_tell(&homes->too_long, observer, FIND_PATH_TOO_LONG, NULL,
               "has over 259 characters once it is installed in the default folder");
    if (homes->root != NO_INDEX && !named_root(homes))
        tell_of_default_root(homes, observer);
    if (!homes->elsewhere.count)
        return;
    const struct place *from = &homes->places.list.at[homes->strayed_from];
    habit_tell(&homes->elsewhere, observer, FIND_INSTALL_DIR_ELSEWHERE,
               homes->settings->install_dir ? homes->settings->install_dir_place : NULL,
               place_printf("goes to %.180s, away from its neighbours in %.180s (%.72s)",
                            homes->places.list.at[homes->strayed_to].install_path,
                            from->install_path, from->key)
                   .text);
}
