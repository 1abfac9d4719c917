#include "validate/category.h"

#include "base/mem.h"
#include "base/text.h"
#include "base/winname.h"
#include "meta/meta.h"
#include "validate/syntax.h"

#include <string.h>

#define NOT_IN_PATTERNS "\\/:\"<>|"
#define NOT_IN_NAMES NOT_IN_PATTERNS "*?"

enum { SHORT_STEM = 8, SHORT_EXTENSION = 3 };

static bool holds_any(const char *text, size_t length, const char *characters)
{
    return strcspn(text, characters) < length;
}

/* A * may stand for nothing, so it takes no room. */
static bool is_short_name(const char *name, size_t length)
{
    size_t stem = 0, extension = 0, dots = 0;
    for (const char *at = name; at < name + length;) {
        uint32_t character = text_next(&at);
        if (character == '.')
            dots++;
        else if (character != '*')
            *(dots ? &extension : &stem) += character > UINT16_MAX ? 2 : 1;
    }
    return length && *name != '.' && dots <= 1 && stem <= SHORT_STEM &&
           extension <= SHORT_EXTENSION && !holds_any(name, length, " +,;=[]");
}

/* `short` or `short|long`, in the first `length` bytes. */
static const char *pair_fault(const char *text, size_t length, const char *barred)
{
    size_t bar = LESSER(strcspn(text, "|"), length);
    if (holds_any(text, bar, barred) ||
        (bar < length && holds_any(text + bar + 1, length - bar - 1, barred)))
        return "holds a character that no file name may";
    if (!is_short_name(text, bar))
        return "does not start with a short name of the form 8.3";
    return bar + 1 == length ? "has no long name after its |" : NULL;
}

const char *filename_fault(const char *text)
{
    return pair_fault(text, strlen(text), NOT_IN_NAMES);
}

static const char *wildcard_fault(const char *text)
{
    return pair_fault(text, strlen(text), NOT_IN_PATTERNS);
}

/* Names with colons between them, where a dot adds no level. */
static const char *default_dir_fault(const char *text)
{
    /* Each part is searched on its own, so that many of them cost no more than one long one. */
    for (size_t parts = 0; *text && parts < 3; parts++) {
        size_t length = strcspn(text, ":");
        bool is_dot = length == 1 && *text == '.';
        const char *fault = is_dot ? NULL : pair_fault(text, length, NOT_IN_NAMES);
        if (fault)
            return fault;
        text += length + (text[length] == ':');
    }
    return *text ? "has too many colons" : NULL;
}

static const char *identifier_fault(const char *text)
{
    return *text && !text[syntax_identifier_length(text)] ? NULL : "is not an identifier";
}

const char *property_fault(const char *text)
{
    return identifier_fault(text + (*text == '%')) ? "is not the name of a property" : NULL;
}

const char *cabinet_fault(const char *text)
{
    if (*text == '#')
        return identifier_fault(text + 1);
    return strpbrk(text, NOT_IN_NAMES) ? "holds a character that no file name may" : NULL;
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
    uint64_t ordered;
    return meta_parse_version(text, &ordered) ? NULL : "is not a version";
}

const char *language_fault(const char *text)
{
    for (;; text++) {
        const char *start = text;
        uint32_t number = 0;
        while (*text >= '0' && *text <= '9' && number <= UINT16_MAX)
            number = number * 10 + (uint32_t)(*text++ - '0');
        if (text == start || number > UINT16_MAX || (*text && *text != ','))
            return "is not a list of language numbers";
        if (!*text)
            return NULL;
    }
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
    return format_fault(text);
}

/* A property at the start may stand for the drive or the server. */
static bool is_full_path(const char *text)
{
    return *text == '[' || (text[0] && text[1] == ':') || text_starts_with(text, "\\\\");
}

static const char *path_fault(const char *text)
{
    return is_full_path(text) && !strpbrk(text, "\"<>|*?") ? format_fault(text)
                                                           : "is not a full path";
}

static const char *paths_fault(const char *text)
{
    for (const char *at = strchr(text, ';'); at; at = strchr(at + 1, ';'))
        if (at[1] && !is_full_path(at + 1))
            return "is not a list of full paths";
    return path_fault(text);
}

static const char *any_path_fault(const char *text)
{
    if (strchr(text, '|'))
        return filename_fault(text);
    return strpbrk(text, "\"<>*?") ? "is not a path" : format_fault(text);
}

static const char *shortcut_fault(const char *text)
{
    if (strchr(text, '['))
        return format_fault(text);
    return identifier_fault(text) ? "is neither a feature nor a path in brackets" : NULL;
}

static const struct category categories[] = {
    {"AnyPath", any_path_fault, CATEGORY_FORMATTED},
    {"Binary", NULL, CATEGORY_PLAIN},
    {"Cabinet", cabinet_fault, CATEGORY_PLAIN},
    {"Condition", condition_fault, CATEGORY_PLAIN},
    {"CustomSource", identifier_fault, CATEGORY_CUSTOM_SOURCE},
    {"DefaultDir", default_dir_fault, CATEGORY_DEFAULT_DIR},
    {"DoubleInteger", NULL, CATEGORY_PLAIN},
    {"Filename", filename_fault, CATEGORY_KEY},
    {"Formatted", format_fault, CATEGORY_FORMATTED},
    {"FormattedSddl", format_fault, CATEGORY_FORMATTED},
    {"FormattedSDDLText", format_fault, CATEGORY_FORMATTED},
    {"Guid", guid_fault, CATEGORY_KEY},
    {"Identifier", identifier_fault, CATEGORY_KEY},
    {"Integer", NULL, CATEGORY_PLAIN},
    {"KeyFormatted", format_fault, CATEGORY_FORMATTED},
    {"Language", language_fault, CATEGORY_PLAIN},
    {"LowerCase", lower_case_fault, CATEGORY_KEY},
    {"Path", path_fault, CATEGORY_FORMATTED},
    {"Paths", paths_fault, CATEGORY_FORMATTED},
    {"Property", property_fault, CATEGORY_KEY},
    {"RegPath", registry_path_fault, CATEGORY_FORMATTED},
    {"Shortcut", shortcut_fault, CATEGORY_SHORTCUT},
    {"Template", template_fault, CATEGORY_FORMATTED},
    {"Text", NULL, CATEGORY_PLAIN},
    {"TimeDate", NULL, CATEGORY_PLAIN},
    {"UpperCase", upper_case_fault, CATEGORY_KEY},
    {"URL", NULL, CATEGORY_PLAIN},
    {"Version", version_fault, CATEGORY_PLAIN},
    {"WildCardFilename", wildcard_fault, CATEGORY_PLAIN},
};

const struct category *category_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(categories); i++)
        if (text_same_caseless(name, categories[i].name))
            return &categories[i];
    return NULL;
}
