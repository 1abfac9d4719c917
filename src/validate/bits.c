/* ICE45: bits that the installer gives no meaning. */
#include "validate/rules.h"

#include <inttypes.h>

static const struct {
    const char *table, *column;
    uint32_t known;
} bit_fields[] = {
    {"BBControl", "Attributes", 0x7F00FF},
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

/* A control of any other type is left alone. */
static const struct {
    const char *type;
    uint32_t known;
} controls[] = {
    {"Billboard", 0x7},
    {"Bitmap", 0x110007},
    {"CheckBox", 0x7F007F},
    {"ComboBox", 0x1300FF},
    {"DirectoryCombo", 0x3F00EF},
    {"DirectoryList", 0xEF},
    {"Edit", 0x2100FF},
    {"GroupBox", 0x67},
    {"Icon", 0x710007},
    {"Line", 0x7},
    {"ListBox", 0x1100FF},
    {"ListView", 0x7100FF},
    {"MaskedEdit", 0xF},
    {"PathEdit", 0x6F},
    {"ProgressBar", 0x10027},
    {"PushButton", 0xFD0027},
    {"RadioButtonGroup", 0x17F007F},
    {"ScrollableText", 0xE7},
    {"SelectionTree", 0xEF},
    {"Text", 0x1F0067},
    {"VolumeCostList", 0x7F00E7},
    {"VolumeSelectCombo", 0x3F00EF},
};

/* Bits of Attributes that an installer of a lower Page Count does not know. */
static const struct {
    const char *table, *type;
    uint32_t bits;
    int page_count;
} late_bits[] = {
    {"Control", "Edit", 0x200000, 110},
    {"Component", NULL, 0x100, 150},
    {"Component", NULL, 0xE00, 200},
};

static void check_bits(struct scan *scan, struct field field, size_t row, uint32_t known)
{
    uint32_t reserved = (uint32_t)field_int(field, row) & ~known;
    if (reserved)
        scan_tell(scan, FIND_RESERVED_BITS, field.table, row,
                  "%s includes %" PRIu32 ", which the installer reserves",
                  field.table->columns[field.column].name, reserved);
}

static void check_controls(struct scan *scan)
{
    struct field types = field_named(scan, "Control", "Type");
    struct field bits = field_named(scan, "Control", "Attributes");
    for (size_t row = 0; row < field_rows(bits); row++)
        for (size_t i = 0; i < COUNT_OF(controls); i++)
            if (same_text(field_text(types, row), controls[i].type))
                check_bits(scan, bits, row, controls[i].known);
}

static void check_late_bits(struct scan *scan, size_t index)
{
    struct field types = field_named(scan, late_bits[index].table, "Type");
    struct field bits = field_named(scan, late_bits[index].table, "Attributes");
    const char *type = late_bits[index].type;
    for (size_t row = 0; row < field_rows(bits); row++) {
        uint32_t late = (uint32_t)field_int(bits, row) & late_bits[index].bits;
        if (late && (!type || same_text(field_text(types, row), type)))
            scan_tell(scan, FIND_BITS_TOO_NEW, bits.table, row,
                      "Attributes includes %" PRIu32 ", which needs a Page Count of %d", late,
                      late_bits[index].page_count);
    }
}

void rules_of_bits(struct scan *scan)
{
    for (size_t i = 0; i < COUNT_OF(bit_fields); i++) {
        struct field field = field_named(scan, bit_fields[i].table, bit_fields[i].column);
        for (size_t row = 0; row < field_rows(field); row++)
            check_bits(scan, field, row, bit_fields[i].known);
    }
    check_controls(scan);
    for (size_t i = 0; i < COUNT_OF(late_bits); i++)
        if (facts_schema_is_below(scan, late_bits[i].page_count))
            check_late_bits(scan, i);
}
