#include "tables/standard.h"

#include <string.h>

#define LARGEST_I2 "32767"

/* clang-format off */
#define IDENTIFIER(name, type) {name, type, .category = "Identifier"}
#define REFERENCE(name, type, table) {name, type, .category = "Identifier", .refers_to = (table)}
#define OWNER REFERENCE("Component_", "s72", "Component")

#define LIST(...) ((const struct standard_column[]){__VA_ARGS__})
#define COLUMNS(...) LIST(__VA_ARGS__), COUNT_OF(LIST(__VA_ARGS__))
#define SEQUENCE_COLUMNS COLUMNS( \
    IDENTIFIER("Action", "s72"), \
    {"Condition", "S255", .category = "Condition"}, \
    {"Sequence", "I2", .least = "-4", .most = LARGEST_I2})

static const struct standard STANDARDS[] = {
    [TABLE_FILE] = {"File", 1, COLUMNS(
        IDENTIFIER("File", "s72"),
        OWNER,
        {"FileName", "l255", .category = "Filename"},
        {"FileSize", "i4", .least = "0", .most = STANDARD_LARGEST_I4},
        {"Version", "S72", .category = "Version", .refers_to = "File"},
        {"Language", "S20", .category = "Language"},
        {"Attributes", "I2", .least = "0", .most = LARGEST_I2},
        {"Sequence", "i4", .least = "1", .most = STANDARD_LARGEST_I4})},
    [TABLE_MEDIA] = {"Media", 1, COLUMNS(
        {"DiskId", "i2", .least = "1", .most = LARGEST_I2},
        {"LastSequence", "i4", .least = "0", .most = STANDARD_LARGEST_I4},
        {"DiskPrompt", "L64", .category = "Text"},
        {"Cabinet", "S255", .category = "Cabinet"},
        {"VolumeLabel", "S32", .category = "Text"},
        {"Source", "S72", .category = "Property"})},
    [TABLE_HASH] = {"MsiFileHash", 1, COLUMNS(
        REFERENCE("File_", "s72", "File"),
        {"Options", "i2", .least = "0", .most = LARGEST_I2},
        {"HashPart1", .type = "i4"},
        {"HashPart2", .type = "i4"},
        {"HashPart3", .type = "i4"},
        {"HashPart4", .type = "i4"})},
    [TABLE_DIRECTORY] = {"Directory", 1, COLUMNS(
        IDENTIFIER("Directory", "s72"),
        REFERENCE("Directory_Parent", "S72", "Directory"),
        {"DefaultDir", "l255", .category = "DefaultDir"})},
    [TABLE_COMPONENT] = {"Component", 1, COLUMNS(
        IDENTIFIER("Component", "s72"),
        {"ComponentId", "S38", .category = "Guid"},
        REFERENCE("Directory_", "s72", "Directory"),
        {"Attributes", .type = "i2"},
        {"Condition", "S255", .category = "Condition"},
        REFERENCE("KeyPath", "S72", "File;Registry;ODBCDataSource"))},
    [TABLE_FEATURE] = {"Feature", 1, COLUMNS(
        IDENTIFIER("Feature", "s38"),
        REFERENCE("Feature_Parent", "S38", "Feature"),
        {"Title", "L64", .category = "Text"},
        {"Description", "L255", .category = "Text"},
        {"Display", "I2", .least = "0", .most = LARGEST_I2},
        {"Level", "i2", .least = "0", .most = LARGEST_I2},
        {"Directory_", "S72", .category = "UpperCase", .refers_to = "Directory"},
        {"Attributes", .type = "i2"})},
    [TABLE_FEATURE_COMPONENTS] = {"FeatureComponents", 2, COLUMNS(
        REFERENCE("Feature_", "s38", "Feature"),
        OWNER)},
    [TABLE_PATCH_PACKAGE] = {"PatchPackage", 1, COLUMNS(
        {"PatchId", "s38", .category = "Guid"},
        {"Media_", "i2", .least = "0", .most = LARGEST_I2})},
    [TABLE_PATCH_METADATA] = {"MsiPatchMetadata", 2, COLUMNS(
        IDENTIFIER("Company", "S72"),
        IDENTIFIER("Property", "s72"),
        {"Value", "l0", .category = "Text"})},
    [TABLE_PATCH_SEQUENCE] = {"MsiPatchSequence", 2, COLUMNS(
        IDENTIFIER("PatchFamily", "s72"),
        {"ProductCode", "S38", .category = "Guid"},
        {"Sequence", "s72", .category = "Version"},
        {"Attributes", .type = "I4"})},
    [TABLE_PROPERTY] = {"Property", 1, COLUMNS(
        IDENTIFIER("Property", "s72"),
        {"Value", "l0", .category = "Text"})},
    [TABLE_UPGRADE] = {"Upgrade", 5, COLUMNS(
        {"UpgradeCode", "s38", .category = "Guid"},
        {"VersionMin", "S20", .category = "Text"},
        {"VersionMax", "S20", .category = "Text"},
        {"Language", "S255", .category = "Language"},
        {"Attributes", "i4", .least = "0", .most = STANDARD_LARGEST_I4},
        {"Remove", "S255", .category = "Formatted"},
        {"ActionProperty", "s72", .category = "UpperCase"})},
    [TABLE_LAUNCH_CONDITION] = {"LaunchCondition", 1, COLUMNS(
        {"Condition", "s255", .category = "Condition"},
        {"Description", "l255", .category = "Formatted"})},
    [TABLE_SHORTCUT] = {"Shortcut", 1, COLUMNS(
        IDENTIFIER("Shortcut", "s72"),
        REFERENCE("Directory_", "s72", "Directory"),
        {"Name", "l128", .category = "Filename"},
        OWNER,
        {"Target", "s72", .category = "Shortcut"},
        {"Arguments", "S255", .category = "Formatted"},
        {"Description", "L255", .category = "Text"},
        {"Hotkey", "I2", .least = "0", .most = LARGEST_I2},
        REFERENCE("Icon_", "S72", "Icon"),
        {"IconIndex", .type = "I2"},
        {"ShowCmd", "I2", .set = "1;3;7"},
        IDENTIFIER("WkDir", "S72"))},
    [TABLE_ICON] = {"Icon", 1, COLUMNS(
        IDENTIFIER("Name", "s72"),
        {"Data", "v0", .category = "Binary"})},
    [TABLE_ENVIRONMENT] = {"Environment", 1, COLUMNS(
        IDENTIFIER("Environment", "s72"),
        {"Name", "l255", .category = "Text"},
        {"Value", "L255", .category = "Formatted"},
        OWNER)},
    [TABLE_CREATE_FOLDER] = {"CreateFolder", 2, COLUMNS(
        REFERENCE("Directory_", "s72", "Directory"),
        OWNER)},
    [TABLE_REMOVE_FILE] = {"RemoveFile", 1, COLUMNS(
        IDENTIFIER("FileKey", "s72"),
        OWNER,
        {"FileName", "L255", .category = "WildCardFilename"},
        IDENTIFIER("DirProperty", "s72"),
        {"InstallMode", "i2", .set = "1;2;3"})},
    [TABLE_REGISTRY] = {"Registry", 1, COLUMNS(
        IDENTIFIER("Registry", "s72"),
        {"Root", "i2", .least = "-1", .most = "3"},
        {"Key", "l255", .category = "RegPath"},
        {"Name", "L255", .category = "Formatted"},
        {"Value", "L0", .category = "Formatted"},
        OWNER)},
    [TABLE_FONT] = {"Font", 1, COLUMNS(
        REFERENCE("File_", "s72", "File"),
        {"FontTitle", "S128", .category = "Text"})},
    [TABLE_SERVICE_CONTROL] = {"ServiceControl", 1, COLUMNS(
        IDENTIFIER("ServiceControl", "s72"),
        {"Name", "l255", .category = "Formatted"},
        {"Event", "i2", .least = "0", .most = "187"},
        {"Arguments", "L255", .category = "Formatted"},
        {"Wait", "I2", .least = "0", .most = "1"},
        OWNER)},
    [TABLE_CERTIFICATE] = {"MsiDigitalCertificate", 1, COLUMNS(
        IDENTIFIER("DigitalCertificate", "s72"),
        {"CertData", "v0", .category = "Binary"})},
    [TABLE_SIGNATURE] = {"MsiDigitalSignature", 2, COLUMNS(
        {"Table", "s32", .set = "Media"},
        {"SignObject", "s72", .category = "Text"},
        REFERENCE("DigitalCertificate_", "s72", "MsiDigitalCertificate"),
        {"Hash", "V0", .category = "Binary"})},
    [TABLE_INSTALL_EXECUTE] = {"InstallExecuteSequence", 1, SEQUENCE_COLUMNS},
    [TABLE_INSTALL_UI] = {"InstallUISequence", 1, SEQUENCE_COLUMNS},
    [TABLE_ADMIN_EXECUTE] = {"AdminExecuteSequence", 1, SEQUENCE_COLUMNS},
    [TABLE_ADMIN_UI] = {"AdminUISequence", 1, SEQUENCE_COLUMNS},
    [TABLE_ADVERTISE] = {"AdvtExecuteSequence", 1, SEQUENCE_COLUMNS},
    [TABLE_VALIDATION] = {"_Validation", 2, COLUMNS(
        IDENTIFIER("Table", "s32"),
        IDENTIFIER("Column", "s32"),
        {"Nullable", "s4", .set = "Y;N"},
        {"MinValue", .type = "I4"},
        {"MaxValue", .type = "I4"},
        IDENTIFIER("KeyTable", "S255"),
        {"KeyColumn", "I2", .least = "1", .most = "32"},
        {"Category", "S32", .category = "Text"},
        {"Set", "S255", .category = "Text"},
        {"Description", "S255", .category = "Text"})},

    /* Tables that authors often add to a product, which then needs their rows in _Validation. */
    {"AppSearch", 2, COLUMNS(
        IDENTIFIER("Property", "s72"),
        IDENTIFIER("Signature_", "s72"))},
    {"Binary", 1, COLUMNS(
        IDENTIFIER("Name", "s72"),
        {"Data", "v0", .category = "Binary"})},
    {"CustomAction", 1, COLUMNS(
        IDENTIFIER("Action", "s72"),
        {"Type", "i2", .least = "1", .most = LARGEST_I2},
        {"Source", "S72", .category = "CustomSource"},
        {"Target", "S255", .category = "Formatted"})},
    {"DuplicateFile", 1, COLUMNS(
        IDENTIFIER("FileKey", "s72"),
        OWNER,
        REFERENCE("File_", "s72", "File"),
        {"DestName", "L255", .category = "Filename"},
        IDENTIFIER("DestFolder", "S72"))},
    {"IniFile", 1, COLUMNS(
        IDENTIFIER("IniFile", "s72"),
        {"FileName", "l255", .category = "Filename"},
        IDENTIFIER("DirProperty", "S72"),
        {"Section", "l96", .category = "Formatted"},
        {"Key", "l128", .category = "Formatted"},
        {"Value", "l255", .category = "Formatted"},
        {"Action", "i2", .set = "0;1;3"},
        OWNER)},
    {"RegLocator", 1, COLUMNS(
        IDENTIFIER("Signature_", "s72"),
        {"Root", "i2", .least = "0", .most = "3"},
        {"Key", "s255", .category = "RegPath"},
        {"Name", "S255", .category = "Formatted"},
        {"Type", "I2", .least = "0", .most = "18"})},
    {"RemoveRegistry", 1, COLUMNS(
        IDENTIFIER("RemoveRegistry", "s72"),
        {"Root", "i2", .least = "-1", .most = "3"},
        {"Key", "l255", .category = "RegPath"},
        {"Name", "L255", .category = "Formatted"},
        OWNER)},
    {"ServiceInstall", 1, COLUMNS(
        IDENTIFIER("ServiceInstall", "s72"),
        {"Name", "s255", .category = "Formatted"},
        {"DisplayName", "L255", .category = "Formatted"},
        {"ServiceType", .type = "i4"},
        {"StartType", "i4", .least = "0", .most = "4"},
        {"ErrorControl", .type = "i4"},
        {"LoadOrderGroup", "S255", .category = "Formatted"},
        {"Dependencies", "S255", .category = "Formatted"},
        {"StartName", "S255", .category = "Formatted"},
        {"Password", "S255", .category = "Formatted"},
        {"Arguments", "S255", .category = "Formatted"},
        OWNER,
        {"Description", "L255", .category = "Text"})},
};
/* clang-format on */

const struct standard *standard_of(enum standard_table which)
{
    return &STANDARDS[which];
}

const struct standard *standard_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(STANDARDS); i++)
        if (strcmp(STANDARDS[i].name, name) == 0)
            return &STANDARDS[i];
    return NULL;
}

const struct standard_column *standard_column_named(const struct standard *table, const char *name)
{
    for (size_t i = 0; table && i < table->column_count; i++)
        if (strcmp(table->columns[i].name, name) == 0)
            return &table->columns[i];
    return NULL;
}

struct column standard_column_at(const struct standard *table, size_t index)
{
    const char *type = table->columns[index].type;
    enum column_kind other = strchr("vV", *type) ? COLUMN_BINARY : COLUMN_TEXT;
    return (struct column){
        .name = table->columns[index].name,
        .kind = strchr("iI", *type) ? COLUMN_INTEGER : other,
        .width = (unsigned)strtoull(type + 1, NULL, 10),
        .is_key = index < table->keys,
        .is_nullable = strchr("SLIV", *type) != NULL,
        .is_localizable = strchr("lL", *type) != NULL,
    };
}
