#include "patch/rules.h"

#include "base/findings.h"
#include "base/text.h"
#include "tables/schema.h"

#include <string.h>

/* Bits of Upgrade.Attributes. */
enum { ONLY_DETECT = 2, MIN_INCLUSIVE = 256, MAX_INCLUSIVE = 512, LANGUAGES_EXCLUSIVE = 1024 };

static int64_t number_of(const char *text)
{
    int64_t number = 0;
    return text && text_to_int(text, &number) ? number : 0;
}

/* 0 for an action that does not run. */
static int64_t position_of(const struct edition *edition, const char *action)
{
    const struct table *table = edition_table(edition, "InstallExecuteSequence");
    for (size_t row = 0; table && row < table->row_count; row++)
        if (schema_cell_is(table, row, "Action", action))
            return GREATER(number_of(schema_cell(table, row, "Sequence")), 0);
    return 0;
}

bool rules_removes_first(const struct comparison *comparison)
{
    return comparison->kind == UPDATE_KIND_MAJOR &&
           position_of(comparison->to, "RemoveExistingProducts") <=
               position_of(comparison->to, "InstallFiles");
}

static bool lists_language(const char *list, const char *language)
{
    while (language && *list) {
        list += strspn(list, ", ");
        size_t length = strcspn(list, ", ");
        if (length && length == strlen(language) && strncmp(list, language, length) == 0)
            return true;
        list += length;
    }
    return false;
}

static bool row_replaces(const struct table *upgrade, size_t row, const struct identity *product)
{
    const char *least = schema_cell(upgrade, row, "VersionMin");
    const char *most = schema_cell(upgrade, row, "VersionMax");
    const char *languages = schema_cell(upgrade, row, "Language");
    int64_t bits = number_of(schema_cell(upgrade, row, "Attributes"));
    uint64_t version = version_rank(product->version, VERSION_COMPARED_FIELDS);
    uint64_t low = version_rank(least, VERSION_COMPARED_FIELDS);
    uint64_t high = version_rank(most, VERSION_COMPARED_FIELDS);
    return !(bits & ONLY_DETECT) && product->upgrade_code &&
           same_name(schema_cell(upgrade, row, "UpgradeCode"), product->upgrade_code) &&
           (!least || version > low || (version == low && (bits & MIN_INCLUSIVE))) &&
           (!most || version < high || (version == high && (bits & MAX_INCLUSIVE))) &&
           (!languages ||
            lists_language(languages, product->language) != ((bits & LANGUAGES_EXCLUSIVE) != 0));
}

static bool is_connected(const struct comparison *comparison)
{
    const struct table *upgrade = edition_table(comparison->to, "Upgrade");
    for (size_t row = 0; upgrade && row < upgrade->row_count; row++)
        if (row_replaces(upgrade, row, &comparison->from->identity))
            return true;
    return false;
}

static void check_major_upgrade(const struct comparison *comparison, struct observer *observer)
{
    static const char *const actions[] = {"FindRelatedProducts", "RemoveExistingProducts"};
    const struct identity *from = &comparison->from->identity;
    if (!is_connected(comparison)) {
        finding_tell(observer, FIND_UPGRADE_MISSING, comparison->to->path,
                     "it has a new ProductCode, and no Upgrade row replaces version %s with "
                     "UpgradeCode %s, so both would be installed",
                     or_none(from->version), or_none(from->upgrade_code));
        return;
    }
    struct finding row = finding_of(FIND_UPGRADE_MISSING);
    row.remedy = "add it to InstallExecuteSequence";
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        if (!position_of(comparison->to, actions[i]))
            finding_tell_as(observer, row, comparison->to->path,
                            "it has a new ProductCode, and never runs %s, so both releases would "
                            "be installed",
                            actions[i]);
}

static void check_version(const struct comparison *comparison, enum delivery delivery,
                          struct observer *observer)
{
    const char *from = comparison->from->identity.version, *to = comparison->to->identity.version;
    const char *place = comparison->to->path;
    uint64_t before = version_rank(from, VERSION_ALL_FIELDS);
    uint64_t after = version_rank(to, VERSION_ALL_FIELDS);
    bool is_major = comparison->kind == UPDATE_KIND_MAJOR;
    bool has_same_three =
        version_rank(from, VERSION_COMPARED_FIELDS) == version_rank(to, VERSION_COMPARED_FIELDS);
    if (after < before) {
        struct finding row = finding_of(FIND_PRODUCT_VERSION_LOWERED);
        if (is_major && is_connected(comparison))
            row.severity = FINDING_WARNING;
        finding_tell_as(observer, row, place, "its ProductVersion, %s, is below the %s of %s",
                        or_none(to), or_none(from), comparison->from->path);
    } else if (delivery == DELIVERY_PATCH) {
        if (after == before)
            finding_tell(observer, FIND_PATCH_UNORDERED, place,
                         "it has the ProductVersion of %s, %s, so its patch cannot supersede "
                         "another with that version",
                         comparison->from->path, or_none(to));
    } else if (after > before && has_same_three) {
        struct finding row = finding_of(FIND_VERSION_FOURTH_FIELD);
        if (is_major && !is_connected(comparison))
            row.severity = FINDING_ERROR;
        if (!is_major)
            row.remedy = "raise one of the first three fields, or ship it as a patch";
        finding_tell_as(observer, row, place,
                        "%s differs from %s only in the fourth field, which Windows Installer "
                        "ignores",
                        to, or_none(from));
    }
}

static void tell_of_identity(const struct comparison *comparison, enum severity severity,
                             const char *what, const char *before, const char *after,
                             struct observer *observer)
{
    struct finding row = finding_of(FIND_IDENTITY_CHANGED);
    row.severity = severity;
    finding_tell_as(observer, row, comparison->to->path,
                    "it keeps the ProductCode, but its %s changes from %s to %s", what,
                    or_none(before), or_none(after));
}

static void check_identity(const struct comparison *comparison, struct observer *observer)
{
    const struct identity *from = &comparison->from->identity, *to = &comparison->to->identity;
    if (!same_platform(from, to))
        tell_of_identity(comparison, FINDING_ERROR, "platform", identity_platform(from).text,
                         identity_platform(to).text, observer);
    if (!same_name(from->language, to->language))
        tell_of_identity(comparison, FINDING_WARNING, "ProductLanguage", from->language,
                         to->language, observer);
    if (from->upgrade_code && !same_name(from->upgrade_code, to->upgrade_code))
        tell_of_identity(comparison, FINDING_WARNING, "UpgradeCode", from->upgrade_code,
                         to->upgrade_code, observer);
}

void rules_check_product(const struct comparison *comparison, enum delivery delivery,
                         struct observer *observer)
{
    const struct identity *from = &comparison->from->identity, *to = &comparison->to->identity;
    if (comparison->kind == UPDATE_KIND_NONE)
        return;
    if (from->package_code && same_name(from->package_code, to->package_code))
        finding_tell(observer, FIND_PACKAGE_CODE_REUSED, comparison->to->path,
                     "it differs from %s and has the same package code, %s, so Windows Installer "
                     "takes it for the package that it has cached",
                     comparison->from->path, to->package_code);
    if (comparison->kind == UPDATE_KIND_UNKNOWN)
        return;
    if (comparison->kind == UPDATE_KIND_MAJOR && delivery == DELIVERY_PATCH) {
        finding_tell(observer, FIND_PRODUCT_CODE_CHANGED, comparison->to->path,
                     "its ProductCode is %s, that of %s is %s, and a patch must not change it",
                     or_none(to->product_code), comparison->from->path,
                     or_none(from->product_code));
        return;
    }
    check_version(comparison, delivery, observer);
    if (comparison->kind == UPDATE_KIND_MAJOR)
        check_major_upgrade(comparison, observer);
    else
        check_identity(comparison, observer);
}
