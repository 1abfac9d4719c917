#include "validate/category.h"

#include "base/mem.h"
#include "base/text.h"
#include "base/winname.h"
#include "meta/meta.h"
#include "validate/paths.h"
#include "validate/syntax.h"

#include <string.h>

static const char *identifier_fault(const char *text)
{
    return winname_is_identifier(text) ? NULL : "is not an identifier";
}

const char *property_fault(const char *text)
{
    return identifier_fault(text + (*text == '%')) ? "is not the name of a property" : NULL;
}

const char *cabinet_fault(const char *text)
{
    return *text == '#' ? identifier_fault(text + 1) : long_name_fault(text);
}

static bool is_all(const char *text, uint32_t (*in_case)(uint32_t))
{
    while (*text) {
        uint32_t character = text_next(&text);
        if (in_case(character) != character)
            return false;
    }
    return true;
}

static const char *upper_case_fault(const char *text)
{
    return is_all(text, text_upper) ? NULL : "is not all in upper case";
}

static const char *lower_case_fault(const char *text)
{
    return is_all(text, text_lower) ? NULL : "is not all in lower case";
}

const char *guid_fault(const char *text)
{
    static const char form[] = "{XXXXXXXX-XXXX-XXXX-XXXX-XXXXXXXXXXXX}";
    for (size_t i = 0; i < sizeof form; i++) {
        bool is_digit = (text[i] >= '0' && text[i] <= '9') | (text[i] >= 'A' && text[i] <= 'F');
        if (form[i] == 'X' ? !is_digit : text[i] != form[i])
            return "is not a GUID in upper case and in braces";
    }
    return NULL;
}

static const char *version_fault(const char *text)
{
    enum { MOST_DIGITS = 5 };
    uint64_t ordered;
    bool is_good = meta_parse_version(text, &ordered);
    for (; is_good && *text; text += strspn(text, ".")) {
        is_good = strcspn(text, ".") <= MOST_DIGITS;
        text += strcspn(text, ".");
    }
    return is_good ? NULL : "is not a version";
}

const char *language_fault(const char *text)
{
    /* The validator rejects some languages that are newer than it, such as 31748. */
    enum { PRIMARY_BITS = 0x3FF, LAST_PRIMARY = 0x7F, LAST_ID = 0x3FFF };
    do {
        const char *start = text += strspn(text, " ");
        uint32_t id = 0;
        while (*text >= '0' && *text <= '9' && id <= LAST_ID)
            id = id * 10 + (uint32_t)(*text++ - '0');
        if (id > LAST_ID || (id & PRIMARY_BITS) > LAST_PRIMARY)
            return "has a number that may be too new a language for the validator";
        bool has_digits = text > start;
        text += strspn(text, " ");
        if (!has_digits || (*text && *text++ != ','))
            return "does not give its languages as numbers with commas between them";
    } while (*text);
    return NULL;
}

static const char *format_fault(const char *text)
{
    return formatted_fault(text, false);
}

static const char *template_fault(const char *text)
{
    return formatted_fault(text, true);
}

static const char *registry_path_fault(const char *text)
{
    if (*text == '\\' || text[strlen(text) - 1] == '\\')
        return "starts or ends with a backslash";
    return strstr(text, "\\\\") ? "has two backslashes in a row" : format_fault(text);
}

static const char *url_fault(const char *text)
{
    return text_starts_with(text, "http:") || text_starts_with(text, "https:") ||
                   text_starts_with(text, "file:")
               ? NULL
               : "is not an http, https or file address";
}

static const char *shortcut_fault(const char *text)
{
    if (strchr(text, '['))
        return format_fault(text);
    return identifier_fault(text) ? "is neither a feature nor a path in brackets" : NULL;
}

static const struct category categories[] = {
    {"AnyPath", any_path_fault, CATEGORY_PLAIN},
    {"Binary", NULL, CATEGORY_BINARY},
    {"Cabinet", cabinet_fault, CATEGORY_PLAIN},
    {"Condition", condition_fault, CATEGORY_PLAIN},
    {"CustomSource", identifier_fault, CATEGORY_CUSTOM_SOURCE},
    {"DefaultDir", default_dir_fault, CATEGORY_DEFAULT_DIR},
    {"Filename", filename_fault, CATEGORY_PLAIN},
    {"Formatted", format_fault, CATEGORY_FORMATTED},
    {"FormattedSddl", format_fault, CATEGORY_FORMATTED},
    {"FormattedSDDLText", format_fault, CATEGORY_FORMATTED},
    {"Guid", guid_fault, CATEGORY_KEY},
    {"Identifier", identifier_fault, CATEGORY_KEY},
    {"KeyFormatted", format_fault, CATEGORY_FORMATTED},
    {"Language", language_fault, CATEGORY_PLAIN},
    {"LowerCase", lower_case_fault, CATEGORY_PLAIN},
    {"Path", path_fault, CATEGORY_PLAIN},
    {"Paths", paths_fault, CATEGORY_PLAIN},
    {"Property", property_fault, CATEGORY_PLAIN},
    {"RegPath", registry_path_fault, CATEGORY_FORMATTED},
    {"Shortcut", shortcut_fault, CATEGORY_SHORTCUT},
    {"Template", template_fault, CATEGORY_FORMATTED},
    {"Text", NULL, CATEGORY_PLAIN},
    {"UpperCase", upper_case_fault, CATEGORY_KEY},
    {"URL", url_fault, CATEGORY_PLAIN},
    {"Version", version_fault, CATEGORY_PLAIN},
    {"WildCardFilename", wildcard_fault, CATEGORY_PLAIN},
};

const struct category *category_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(categories); i++)
        if (strcmp(name, categories[i].name) == 0)
            return &categories[i];
    return NULL;
}
