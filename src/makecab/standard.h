/* makecab's standard variables: their names, their defaults, and what their values mean. */
#ifndef MAKECAB_STANDARD_H
#define MAKECAB_STANDARD_H

#include "makecab/format.h"
#include "makecab/stamp.h"
#include "makecab/variables.h"
#include "plan/set.h"

/* The standard variables at one moment. Those that only name something are in `variables`. */
struct ddf_settings {
    size_t moment;
    bool is_in_cabinet, is_compressed, is_lzx, is_unique, generates_inf, has_iso_dates;
    bool needs_checksum;
    uint64_t window_bits, checksum_width, most_errors;
    struct set_limits limits;
    uint64_t cabinet_reserve, folder_reserve;
    const char *source_directory, *destination_directory;
    const char *formats[INF_SECTION_COUNT];
    struct stamp stamp;
};

enum standard_kind {
    STANDARD_NOT,
    STANDARD_PLAIN,
    STANDARD_NUMBERED, /* such as CabinetName1 */
};

enum standard_kind standard_kind(const char *name);

/* Whether the variable has any effect on `makecab SOURCE`. */
bool standard_serves_one_file(const char *name);

/* When a variable is read: for each file, or when a cabinet or a disk is begun. */
enum standard_timing {
    STANDARD_ANY_TIME,
    STANDARD_FOR_FILE,
    STANDARD_FOR_CABINET,
    STANDARD_FOR_DISK,
    STANDARD_NAMES_CABINET, /* these two are read at a .New, if there is one */
    STANDARD_NAMES_DISK,
};

enum standard_timing standard_timing(const char *name);

bool standard_set_defaults(struct ddf_settings *settings, struct variables *variables,
                           struct error *err);

/* Checks a standard variable's value and takes it in. `*value` becomes what makecab would keep. */
bool standard_set(struct ddf_settings *settings, const char *name, const char **value,
                  struct error *err);

bool standard_read_switch(const char *name, const char *value, bool *is_on, struct error *err);

#endif
