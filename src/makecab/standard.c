#include "makecab/standard.h"

#include "base/text.h"
#include "cabfmt/cabfmt.h"

#include <inttypes.h>
#include <string.h>

enum type {
    NAME,      /* any text, looked up when it is needed */
    FILE_NAME, /* the same, but not empty */
    PATH,
    SWITCH,
    NUMBER,
    DISK_SIZE, /* these three are numbers, or a medium's name */
    DISK_FILES,
    CLUSTER,
    DIRECTORY,
    METHOD,
    MARK,
    FORMAT,
    DATE_FORMAT,
    SECTIONS,
    DATE,
    TIME,
    ATTRIBUTES,
    ONLY_OFF,
    ONLY_ZERO,
};

enum numbers { ALONE, ALSO_NUMBERED, ONLY_NUMBERED, NUMBERED_REFUSED };

#define AT(field) .offset = offsetof(struct ddf_settings, field)
#define ANY_SIZE .most = INT64_MAX
#define WHEN(read) .timing = STANDARD_##read

static const struct standard {
    const char *name, *initial;
    enum type type;
    enum numbers numbers;
    size_t offset;
    int64_t least, most;
    enum inf_section section;
    enum standard_timing timing;
    bool serves_one_file;
} standards[] = {
    {"Cabinet", "ON", SWITCH, AT(is_in_cabinet), WHEN(FOR_FILE)},
    {"CabinetFileCountThreshold", "0", NUMBER, AT(limits.cabinet_files), ANY_SIZE,
     WHEN(FOR_CABINET)},
    {"CabinetName", .type = FILE_NAME, ONLY_NUMBERED, WHEN(NAMES_CABINET)},
    {"CabinetNameTemplate", "*.cab", .type = FILE_NAME, WHEN(NAMES_CABINET)},
    {"ChecksumWidth", "8", NUMBER, AT(checksum_width), 1, 8, WHEN(FOR_FILE)},
    {"ClusterSize", "512", CLUSTER, AT(limits.cluster_size), 1, INT32_MAX, WHEN(FOR_DISK)},
    {"Compress", "ON", SWITCH, AT(is_compressed), .serves_one_file = true, WHEN(FOR_FILE)},
    {"CompressedFileExtensionChar", "_", MARK, .serves_one_file = true},
    {"CompressionLevel", "2", NUMBER, .least = 1, 7, .serves_one_file = true},
    {"CompressionMemory", "18", NUMBER, AT(window_bits), 10, 21, .serves_one_file = true,
     WHEN(FOR_FILE)},
    {"CompressionType", "MSZIP", METHOD, .serves_one_file = true, WHEN(FOR_FILE)},
    {"DestinationDir", "", PATH, AT(destination_directory)},
    {"DiskDirectory", .type = NAME, ONLY_NUMBERED, WHEN(NAMES_DISK)},
    {"DiskDirectoryTemplate", "disk*", .type = DIRECTORY, WHEN(NAMES_DISK)},
    {"DiskLabel", .type = NAME, ONLY_NUMBERED, WHEN(NAMES_DISK)},
    {"DiskLabelTemplate", "Disk *", .type = NAME, WHEN(NAMES_DISK)},
    {"DoNotCopyFiles", "OFF", .type = ONLY_OFF},
    {"FolderFileCountThreshold", "0", NUMBER, AT(limits.folder_files), ANY_SIZE, WHEN(FOR_FILE)},
    {"FolderSizeThreshold", "0", NUMBER, AT(limits.folder_size), ANY_SIZE, WHEN(FOR_FILE)},
    {"GenerateInf", "ON", SWITCH, AT(generates_inf)},
    {"InfAttr", .type = ATTRIBUTES, .serves_one_file = true, WHEN(FOR_FILE)},
    {"InfCabinetHeader", "[cabinet list]", NAME, .numbers = ALSO_NUMBERED},
    {"InfCabinetLineFormat", "*cab#*,*disk#*,*cabfile*", FORMAT, NUMBERED_REFUSED,
     .section = INF_CABINETS, WHEN(FOR_CABINET)},
    {"InfCommentString", ";", .type = NAME},
    {"InfDate", .type = DATE, .serves_one_file = true, WHEN(FOR_FILE)},
    {"InfDateFormat", "mm/dd/yy", .type = DATE_FORMAT, WHEN(FOR_FILE)},
    {"InfDiskHeader", "[disk list]", NAME, .numbers = ALSO_NUMBERED},
    {"InfDiskLineFormat", "*disk#*,*label*", FORMAT, NUMBERED_REFUSED, .section = INF_DISKS,
     WHEN(FOR_DISK)},
    {"InfFileHeader", "[file list]", NAME, .numbers = ALSO_NUMBERED},
    {"InfFileLineFormat", "*disk#*,*cab#*,*file*,*size*", FORMAT, NUMBERED_REFUSED,
     .section = INF_FILES, WHEN(FOR_FILE)},
    {"InfFileName", "setup.inf", .type = FILE_NAME},
    {"InfFooter", .type = NAME, ALSO_NUMBERED},
    {"InfHeader", .type = NAME, ALSO_NUMBERED},
    {"InfSectionOrder", "DCF", .type = SECTIONS},
    {"InfTime", .type = TIME, .serves_one_file = true, WHEN(FOR_FILE)},
    {"MaxCabinetSize", "0", NUMBER, AT(limits.cabinet_size), ANY_SIZE, WHEN(FOR_CABINET)},
    {"MaxDiskFileCount", "224", DISK_FILES, AT(limits.disk_files), ANY_SIZE, WHEN(FOR_DISK)},
    {"MaxDiskSize", "1457664", DISK_SIZE, NUMBERED_REFUSED, AT(limits.disk_size), ANY_SIZE,
     WHEN(FOR_DISK)},
    {"MaxErrors", "20", NUMBER, AT(most_errors), ANY_SIZE},
    {"ReservePerCabinetSize", "0", NUMBER, AT(cabinet_reserve), 0, CAB_MAX_HEADER_RESERVE,
     .serves_one_file = true},
    {"ReservePerDataBlockSize", "0", .type = ONLY_ZERO},
    {"ReservePerFolderSize", "0", NUMBER, AT(folder_reserve), 0, UINT8_MAX,
     .serves_one_file = true},
    {"RptFileName", "setup.rpt", .type = FILE_NAME},
    {"SourceDir", "", PATH, AT(source_directory)},
    {"UniqueFiles", "ON", SWITCH, AT(is_unique)},
};

/* Each medium's values for DISK_SIZE, DISK_FILES and CLUSTER. */
static const struct {
    const char *name, *values[3];
} media[] = {
    {"1.44M", {"1457664", "224", "512"}},  {"1.68M", {"1716224", "16", "2048"}},
    {"1.25M", {"1250304", "192", "1024"}}, {"1.2M", {"1213952", "224", "512"}},
    {"720K", {"730112", "112", "1024"}},   {"360K", {"362496", "112", "1024"}},
    {"CDROM", {"681984000", "0", "2048"}},
};

static const struct standard *find(const char *name, bool *is_numbered)
{
    char stem[32] = "";
    size_t length = strcspn(name, "0123456789");
    *is_numbered = name[length];
    if (length >= sizeof stem || name[length] == '0' ||
        name[length + strspn(name + length, "0123456789")])
        return NULL;
    memcpy(stem, name, length);
    for (size_t i = 0; i < COUNT_OF(standards); i++)
        if (text_same_caseless(stem, standards[i].name))
            return standards[i].numbers == (*is_numbered ? ALONE : ONLY_NUMBERED) ? NULL
                                                                                  : &standards[i];
    return NULL;
}

enum standard_kind standard_kind(const char *name)
{
    bool is_numbered;
    if (!find(name, &is_numbered))
        return STANDARD_NOT;
    return is_numbered ? STANDARD_NUMBERED : STANDARD_PLAIN;
}

bool standard_serves_one_file(const char *name)
{
    bool is_numbered;
    const struct standard *standard = find(name, &is_numbered);
    return standard && standard->serves_one_file;
}

enum standard_timing standard_timing(const char *name)
{
    bool is_numbered;
    const struct standard *standard = find(name, &is_numbered);
    return standard ? standard->timing : STANDARD_ANY_TIME;
}

bool standard_read_switch(const char *name, const char *value, bool *is_on, struct error *err)
{
    static const char *const words[] = {"off", "on", "no", "yes", "false", "true", "0", "1"};
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (text_same_caseless(value, words[i])) {
            *is_on = i % 2;
            return true;
        }
    }
    return FAIL(err, "%s cannot be '%s'; use ON or OFF", name, value);
}

static const char *of_medium(const char *value, enum type type)
{
    for (size_t i = 0; i < COUNT_OF(media); i++)
        if (text_same_caseless(value, media[i].name))
            return media[i].values[type - DISK_SIZE];
    return value;
}

static bool read_number(const struct standard *standard, const char *value, uint64_t *field,
                        struct error *err)
{
    int64_t number;
    if (text_to_int(value, &number) && number >= standard->least && number <= standard->most) {
        *field = (uint64_t)number;
        return true;
    }
    if (standard->most < INT64_MAX)
        return FAIL(err, "%s cannot be '%s'; give a number from %" PRId64 " to %" PRId64,
                    standard->name, value, standard->least, standard->most);
    return FAIL(err, "%s cannot be '%s'; give a plain number, %sor 0 for no limit", standard->name,
                value,
                standard->type == NUMBER ? "" : "1.44M, 1.68M, 1.25M, 1.2M, 720K, 360K, CDROM, ");
}

static bool read_choice(const struct standard *standard, const char *value, const char *other,
                        bool *is_other, struct error *err)
{
    *is_other = text_same_caseless(value, other);
    return *is_other || text_same_caseless(value, standard->initial) ||
           FAIL(err, "%s cannot be '%s'; use %s or %s", standard->name, value, standard->initial,
                other);
}

static bool check_sections(const char *value, struct error *err)
{
    for (const char *at = value; *at; at++) {
        const char both_cases[] = {(char)(*at | ' '), (char)(*at & ~' '), '\0'};
        if (!strchr("DCFdcf", *at) || strpbrk(at + 1, both_cases))
            return FAIL(err, "InfSectionOrder cannot be '%s'; give D, C and F, each at most once",
                        value);
    }
    return true;
}

static bool read_format(struct ddf_settings *settings, enum inf_section section, const char *value,
                        struct error *err)
{
    bool has_checksum;
    if (!format_check(value, section, &has_checksum, err))
        return false;
    settings->formats[section] = value;
    if (section == INF_FILES)
        settings->needs_checksum = has_checksum;
    return true;
}

static bool refuse(const char *name, const char *value, struct error *err)
{
    return FAIL(err, "%s=%s is not supported; remove it", name, value);
}

static bool take(struct ddf_settings *settings, const struct standard *standard, const char **text,
                 struct error *err)
{
    const char *name = standard->name, *value = *text;
    void *field = (char *)settings + standard->offset;
    uint64_t unused;
    bool is_on;
    switch (standard->type) {
    case NAME:
        return true;
    case FILE_NAME:
        return *value || FAIL(err, "%s is empty; give a file's name", name);
    case PATH:
        *(const char **)field = value;
        return true;
    case SWITCH:
        return standard_read_switch(name, value, field, err);
    case NUMBER:
        return read_number(standard, value, standard->offset ? field : &unused, err);
    case DISK_SIZE:
    case DISK_FILES:
    case CLUSTER:
        *text = of_medium(value, standard->type);
        return read_number(standard, *text, field, err);
    case DIRECTORY:
        /* makecab turns a medium's name into its size here too, and scripts rely on the result. */
        *text = of_medium(value, DISK_SIZE);
        return true;
    case METHOD:
        return read_choice(standard, value, "LZX", &settings->is_lzx, err);
    case MARK:
        return (strlen(value) == 1 && !strchr("/\\", *value)) ||
               FAIL(err, "%s cannot be '%s'; give one character", name, value);
    case FORMAT:
        return read_format(settings, standard->section, value, err);
    case DATE_FORMAT:
        return read_choice(standard, value, "yyyy-mm-dd", &settings->has_iso_dates, err);
    case SECTIONS:
        return check_sections(value, err);
    case DATE:
        return stamp_read_date(&settings->stamp, value, err);
    case TIME:
        return stamp_read_time(&settings->stamp, value, err);
    case ATTRIBUTES:
        return stamp_read_attributes(&settings->stamp, value, err);
    case ONLY_OFF:
        return standard_read_switch(name, value, &is_on, err) &&
               (!is_on || refuse(name, value, err));
    case ONLY_ZERO:
        break;
    }
    return strcmp(value, "0") == 0 || refuse(name, value, err);
}

bool standard_set(struct ddf_settings *settings, const char *name, const char **value,
                  struct error *err)
{
    bool is_numbered;
    const struct standard *standard = find(name, &is_numbered);
    if (standard && is_numbered && standard->numbers == NUMBERED_REFUSED)
        return FAIL(err, "%s is not supported; set %s before the files that it is for", name,
                    standard->name);
    return !standard || take(settings, standard, value, err);
}

bool standard_set_defaults(struct ddf_settings *settings, struct variables *variables,
                           struct error *err)
{
    *settings = (struct ddf_settings){0};
    for (size_t i = 0; i < COUNT_OF(standards); i++) {
        struct assignment initial = {.name = standards[i].name, .value = standards[i].initial};
        if (initial.value && (!take(settings, &standards[i], &initial.value, err) ||
                              !variables_assign(variables, initial, err)))
            return false;
    }
    settings->moment = variables->history.count;
    return true;
}
