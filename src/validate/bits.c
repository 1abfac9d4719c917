/* ICE45: bits that the installer gives no meaning. */
#include "validate/rules.h"

#include <inttypes.h>

static const struct {
    const char *table, *column;
    uint32_t known;
} bit_fields[] = {
    {"Component", "Attributes", 0xFFF},
    {"Dialog", "Attributes", 0x103FF},
    {"Feature", "Attributes", 0x3F},
    {"File", "Attributes", 0x7607}, /* the bit of a patch, 0x1000, has a rule of its own */
    {"ModuleConfiguration", "Attributes", 0x3},
    {"MoveFile", "Options", 0x1},
    {"ODBCDataSource", "Registration", 0x1},
    {"Patch", "Attributes", 0x1},
    {"RemoveFile", "InstallMode", 0x3},
    {"ServiceControl", "Event", 0xBB},
    {"ServiceInstall", "ErrorControl", 0x8003},
    {"ServiceInstall", "ServiceType", 0x133},
    {"ServiceInstall", "StartType", 0x7},
    {"TextStyle", "StyleBits", 0xF},
};

enum { ANY_CONTROL = 0xFF, SOME_CONTROL = 0x1FF0000, PASSWORD = 0x200000, PASSWORD_SCHEMA = 110 };

/* The high bits mean something else for each type. */
static const struct {
    const char *type;
    uint32_t known;
} controls[] = {
    {"Billboard", 0},
    {"Bitmap", 0x100000},
    {"CheckBox", 0x7E0000},
    {"ComboBox", 0x130000},
    {"DirectoryCombo", 0x3F0000},
    {"DirectoryList", 0},
    {"Edit", 0x210000},
    {"GroupBox", 0},
    {"Hyperlink", 0x1F0000},
    {"Icon", 0x700000},
    {"Line", 0},
    {"ListBox", 0x110000},
    {"ListView", 0x710000},
    {"MaskedEdit", 0},
    {"PathEdit", 0},
    {"ProgressBar", 0x10000},
    {"PushButton", 0xFC0000},
    {"RadioButtonGroup", 0x17E0000},
    {"ScrollableText", 0},
    {"SelectionTree", 0},
    {"Text", 0x1F0000},
    {"VolumeCostList", 0x7F0000},
    {"VolumeSelectCombo", 0x3F0000},
};

static void check_bits(struct scan *scan, struct field field, size_t row, uint32_t known)
{
    uint32_t reserved = (uint32_t)field_int(field, row) & ~known;
    if (reserved)
        scan_tell(scan, FIND_RESERVED_BITS, field.table, row,
                  "%s includes %" PRIu32 ", which the installer reserves",
                  field.table->columns[field.column].name, reserved);
}

static uint32_t bits_of_control(const char *type)
{
    for (size_t i = 0; i < COUNT_OF(controls); i++)
        if (same_text(type, controls[i].type))
            return ANY_CONTROL | controls[i].known;
    return ANY_CONTROL | SOME_CONTROL;
}

static void check_controls(struct scan *scan, const char *table)
{
    struct field types = field_named(scan, table, "Type");
    struct field bits = field_named(scan, table, "Attributes");
    for (size_t row = 0; row < field_rows(bits); row++) {
        const char *type = field_text(types, row);
        check_bits(scan, bits, row, bits_of_control(type));
        if (same_text(type, "Edit") && field_int(bits, row) & PASSWORD &&
            facts_schema_is_below(scan, PASSWORD_SCHEMA))
            scan_tell(scan, FIND_BITS_TOO_NEW, bits.table, row,
                      "Attributes hides the input, which needs a Page Count of %d",
                      PASSWORD_SCHEMA);
    }
}

void rules_of_bits(struct scan *scan, const struct facts *facts)
{
    (void)facts;
    for (size_t i = 0; i < COUNT_OF(bit_fields); i++) {
        struct field field = field_named(scan, bit_fields[i].table, bit_fields[i].column);
        for (size_t row = 0; row < field_rows(field); row++)
            check_bits(scan, field, row, bit_fields[i].known);
    }
    check_controls(scan, "Control");
    check_controls(scan, "BBControl");
}
