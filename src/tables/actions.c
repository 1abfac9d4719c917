#include "tables/actions.h"

#include "tables/schema.h"

#include <string.h>

/* Bit n stands for SEQUENCES[n]. */
enum { EXECUTE = 1, UI = 2, ADMIN = 4, ADMIN_UI = 8, ADVERTISE = 16 };
enum { ALL_UI = UI | ADMIN_UI, ALL_EXECUTE = EXECUTE | ADMIN | ADVERTISE };

static const enum standard_table SEQUENCES[] = {
    TABLE_INSTALL_EXECUTE, TABLE_INSTALL_UI, TABLE_ADMIN_EXECUTE, TABLE_ADMIN_UI, TABLE_ADVERTISE};

enum role {
    BACKBONE,  /* no sequence runs without it, so the others are placed by it */
    REGISTERS, /* it belongs to every product, and to no table */
    INSTALLS,
    ASSISTS,  /* it undoes, checks or searches */
    REPLACES, /* nothing may come between InstallInitialize and it, unless it comes late */
};

enum { MOST_TABLES = 3 };

#define ODBC "ODBCDataSource", "ODBCDriver", "ODBCTranslator"

/* In order, with the numbers and conditions that the installer's reference suggests. */
static const struct action {
    const char *name;
    int number;
    unsigned sequences;
    enum role role;
    const char *tables[MOST_TABLES], *condition;
} ACTIONS[] = {
    /* These two come early, since launch conditions test what they find. */
    {"FindRelatedProducts", 25, EXECUTE | UI, ASSISTS, .tables = {"Upgrade"}},
    {"AppSearch", 50, EXECUTE | UI, ASSISTS, .tables = {"AppSearch"}},
    {"LaunchConditions", 100, EXECUTE | UI, ASSISTS, .tables = {"LaunchCondition"}},
    {"CCPSearch", 500, EXECUTE | UI, ASSISTS, {"CCPSearch"}, "NOT Installed"},
    {"RMCCPSearch", 600, EXECUTE | UI, ASSISTS, {"CCPSearch"}, "NOT Installed"},
    {"CostInitialize", 800, ALL_EXECUTE | ALL_UI, .role = BACKBONE},
    {"FileCost", 900, EXECUTE | ADMIN | ALL_UI, .role = BACKBONE},
    {"IsolateComponents", 950, EXECUTE | UI, INSTALLS, .tables = {"IsolatedComponent"}},
    {"CostFinalize", 1000, ALL_EXECUTE | ALL_UI, .role = BACKBONE},
    {"SetODBCFolders", 1100, EXECUTE, ASSISTS, .tables = {ODBC}},
    {"MigrateFeatureStates", 1200, EXECUTE | UI, ASSISTS, .tables = {"Upgrade"}},
    {"ExecuteAction", 1300, ALL_UI, .role = BACKBONE},
    {"InstallValidate", 1400, ALL_EXECUTE, .role = BACKBONE},
    {"InstallInitialize", 1500, ALL_EXECUTE, .role = BACKBONE},
    {"RemoveExistingProducts", 1501, EXECUTE, REPLACES, .tables = {"Upgrade"}},
    {"ProcessComponents", 1600, EXECUTE, ASSISTS, .tables = {"Component", "File"}},
    {"UnpublishComponents", 1700, EXECUTE, ASSISTS, .tables = {"PublishComponent"}},
    {"MsiUnpublishAssemblies", 1750, EXECUTE, ASSISTS, .tables = {"MsiAssembly"}},
    {"UnpublishFeatures", 1800, EXECUTE, .role = REGISTERS},
    {"StopServices", 1900, EXECUTE, ASSISTS, {"ServiceControl"}, "VersionNT"},
    {"DeleteServices", 2000, EXECUTE, ASSISTS, {"ServiceControl"}, "VersionNT"},
    {"UnregisterComPlus", 2100, EXECUTE, ASSISTS, .tables = {"Complus"}},
    {"SelfUnregModules", 2200, EXECUTE, ASSISTS, .tables = {"SelfReg"}},
    {"UnregisterTypeLibraries", 2300, EXECUTE, ASSISTS, .tables = {"TypeLib"}},
    {"RemoveODBC", 2400, EXECUTE, ASSISTS, .tables = {ODBC}},
    {"UnregisterFonts", 2500, EXECUTE, ASSISTS, .tables = {"Font"}},
    {"RemoveRegistryValues", 2600, EXECUTE, ASSISTS, .tables = {"Registry", "RemoveRegistry"}},
    {"UnregisterClassInfo", 2700, EXECUTE, ASSISTS, .tables = {"Class"}},
    {"UnregisterExtensionInfo", 2800, EXECUTE, ASSISTS, .tables = {"Extension"}},
    {"UnregisterProgIdInfo", 2900, EXECUTE, ASSISTS, .tables = {"ProgId"}},
    {"UnregisterMIMEInfo", 3000, EXECUTE, ASSISTS, .tables = {"MIME"}},
    {"RemoveIniValues", 3100, EXECUTE, ASSISTS, .tables = {"IniFile", "RemoveIniFile"}},
    {"RemoveShortcuts", 3200, EXECUTE, ASSISTS, .tables = {"Shortcut"}},
    {"RemoveEnvironmentStrings", 3300, EXECUTE, ASSISTS, .tables = {"Environment"}},
    {"RemoveDuplicateFiles", 3400, EXECUTE, ASSISTS, .tables = {"DuplicateFile"}},
    {"RemoveFiles", 3500, EXECUTE, ASSISTS, .tables = {"File", "RemoveFile"}},
    {"RemoveFolders", 3600, EXECUTE, ASSISTS, .tables = {"CreateFolder"}},
    {"CreateFolders", 3700, EXECUTE, INSTALLS, .tables = {"CreateFolder"}},
    {"MoveFiles", 3800, EXECUTE, INSTALLS, .tables = {"MoveFile"}},
    {"InstallAdminPackage", 3900, ADMIN, .role = REGISTERS},
    {"InstallFiles", 4000, EXECUTE | ADMIN, INSTALLS, .tables = {"File"}},
    {"PatchFiles", 4090, EXECUTE | ADMIN, INSTALLS, .tables = {"Patch"}},
    {"DuplicateFiles", 4210, EXECUTE, INSTALLS, .tables = {"DuplicateFile"}},
    {"BindImage", 4300, EXECUTE, ASSISTS, .tables = {"BindImage"}},
    {"CreateShortcuts", 4500, EXECUTE | ADVERTISE, INSTALLS, .tables = {"Shortcut"}},
    {"RegisterClassInfo", 4600, EXECUTE | ADVERTISE, INSTALLS, .tables = {"Class"}},
    {"RegisterExtensionInfo", 4700, EXECUTE | ADVERTISE, INSTALLS, .tables = {"Extension"}},
    {"RegisterProgIdInfo", 4800, EXECUTE | ADVERTISE, INSTALLS, .tables = {"ProgId"}},
    {"RegisterMIMEInfo", 4900, EXECUTE | ADVERTISE, INSTALLS, .tables = {"MIME"}},
    {"WriteRegistryValues", 5000, EXECUTE, INSTALLS, .tables = {"Registry"}},
    {"WriteIniValues", 5100, EXECUTE, INSTALLS, .tables = {"IniFile"}},
    {"WriteEnvironmentStrings", 5200, EXECUTE, INSTALLS, .tables = {"Environment"}},
    {"RegisterFonts", 5300, EXECUTE, INSTALLS, .tables = {"Font"}},
    {"InstallODBC", 5400, EXECUTE, INSTALLS, .tables = {ODBC}},
    {"RegisterTypeLibraries", 5500, EXECUTE, INSTALLS, .tables = {"TypeLib"}},
    {"SelfRegModules", 5600, EXECUTE, INSTALLS, .tables = {"SelfReg"}},
    {"RegisterComPlus", 5700, EXECUTE, INSTALLS, .tables = {"Complus"}},
    {"InstallServices", 5800, EXECUTE, INSTALLS, {"ServiceInstall"}, "VersionNT"},
    {"MsiConfigureServices",
     5850,
     EXECUTE,
     INSTALLS,
     {"MsiServiceConfig", "MsiServiceConfigFailureActions"},
     "VersionNT >= 600"},
    {"StartServices", 5900, EXECUTE, ASSISTS, {"ServiceControl"}, "VersionNT"},
    {"RegisterUser", 6000, EXECUTE, .role = REGISTERS},
    {"RegisterProduct", 6100, EXECUTE, .role = REGISTERS},
    {"PublishComponents", 6200, EXECUTE | ADVERTISE, INSTALLS, .tables = {"PublishComponent"}},
    {"MsiPublishAssemblies", 6250, EXECUTE | ADVERTISE, INSTALLS, .tables = {"MsiAssembly"}},
    {"PublishFeatures", 6300, EXECUTE | ADVERTISE, .role = REGISTERS},
    {"PublishProduct", 6400, EXECUTE | ADVERTISE, .role = REGISTERS},
    {"InstallFinalize", 6600, ALL_EXECUTE, .role = BACKBONE},
};

/* The first of the action's tables that has rows, or NULL. `only` is NULL or the one to ask. */
static const char *table_in_need(const struct tableset *set, const struct action *action,
                                 const char *only)
{
    for (size_t i = 0; i < MOST_TABLES && action->tables[i]; i++) {
        const struct table *table = tableset_find(set, action->tables[i]);
        if (table && table->row_count && (!only || strcmp(only, table->name) == 0))
            return action->tables[i];
    }
    return NULL;
}

/* 0 for an action that has no row. An action runs only if its number is positive. */
static int64_t number_of(const struct table *sequence, const char *action)
{
    size_t column = sequence ? table_column(sequence, "Sequence") : NO_INDEX;
    for (size_t row = 0; column != NO_INDEX && row < sequence->row_count; row++)
        if (schema_cell_is(sequence, row, "Action", action))
            return table_int(sequence, row, column, 0);
    return 0;
}

bool actions_next_missing(const struct tableset *set, size_t *cursor, struct missing_action *found)
{
    const struct table *sequence = tableset_find(set, standard_of(TABLE_INSTALL_EXECUTE)->name);
    while (*cursor < COUNT_OF(ACTIONS)) {
        const struct action *action = &ACTIONS[(*cursor)++];
        *found = (struct missing_action){action->name, table_in_need(set, action, NULL),
                                         action->role == BACKBONE || action->role == INSTALLS};
        if ((action->sequences & EXECUTE) && (found->needed_by || !action->tables[0]) &&
            number_of(sequence, action->name) <= 0)
            return true;
    }
    return false;
}

/* The numbers between which an action belongs. Neither is free. */
struct gap {
    int64_t after, before;
};

static void narrow(struct gap *gap, const struct table *sequence, const struct action *action,
                   bool by_backbone)
{
    int64_t executes = number_of(sequence, "InstallExecute");
    for (const struct action *other = ACTIONS; other < ACTIONS + COUNT_OF(ACTIONS); other++) {
        int64_t number = number_of(sequence, other->name);
        /* After InstallExecute the old product is removed late, which bounds no other action. */
        bool is_late = other->role == REPLACES && executes > 0 && number > executes;
        if (is_late || (other->role == BACKBONE) != by_backbone)
            continue;
        if (number > gap->after && number < gap->before)
            *(other < action ? &gap->after : &gap->before) = number;
    }
}

static bool is_taken(const struct rows *sequence, int64_t number)
{
    for (size_t row = 0; row < rows_count(sequence); row++)
        if (rows_int(sequence, row, SEQUENCE_COL_NUMBER) == number)
            return true;
    return false;
}

/* Frees a number by moving on the unbroken run of rows that starts there. */
static bool make_room(const struct rows *sequence, int64_t number, struct error *err)
{
    int64_t end = number;
    while (is_taken(sequence, end))
        end++;
    if (end > INT16_MAX)
        return FAIL(err, "table %s has no free number for a standard action; lower its numbers",
                    sequence->table->name);
    for (size_t row = 0; row < rows_count(sequence); row++) {
        int64_t old = rows_int(sequence, row, SEQUENCE_COL_NUMBER);
        if (old >= number && old < end &&
            !rows_set_int(sequence, row, SEQUENCE_COL_NUMBER, old + 1, err))
            return false;
    }
    return true;
}

/* Authors number as they like, so the suggested number serves only where it falls in order. */
static bool insert(const struct rows *sequence, const struct action *action, struct error *err)
{
    struct gap gap = {0, INT16_MAX + 1};
    narrow(&gap, sequence->table, action, true);
    narrow(&gap, sequence->table, action, false);
    int64_t number = action->number;
    if (number <= gap.after || number >= gap.before || action->role == REPLACES)
        number = gap.after + 1;
    struct row row = {{action->name, action->condition}};
    return make_room(sequence, number, err) && rows_add(sequence, row, err) &&
           rows_set_int(sequence, rows_count(sequence) - 1, SEQUENCE_COL_NUMBER, number, err);
}

static bool add(struct tableset *set, const char *only, size_t *added, struct error *err)
{
    for (size_t i = 0; i < COUNT_OF(SEQUENCES); i++) {
        const struct table *present = tableset_find(set, standard_of(SEQUENCES[i])->name);
        if (only && SEQUENCES[i] != TABLE_INSTALL_EXECUTE && !(present && present->row_count))
            continue;
        struct rows sequence;
        if (!rows_need(&sequence, set, SEQUENCES[i], err))
            return false;
        for (const struct action *at = ACTIONS; at < ACTIONS + COUNT_OF(ACTIONS); at++) {
            bool is_needed = at->role == BACKBONE || (at->role == REGISTERS && !only) ||
                             table_in_need(set, at, only);
            if (!is_needed || !(at->sequences >> i & 1) ||
                schema_has_value(sequence.table, "Action", at->name))
                continue;
            if (!insert(&sequence, at, err))
                return false;
            if (added)
                ++*added;
        }
    }
    return true;
}

bool actions_add_for(struct tableset *set, const char *table, size_t *added, struct error *err)
{
    const struct table *rows = tableset_find(set, table);
    return !rows || !rows->row_count || add(set, table, added, err);
}

bool actions_add_all(struct tableset *set, struct error *err)
{
    return add(set, NULL, NULL, err);
}
