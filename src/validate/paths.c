#include "validate/paths.h"

#include "base/mem.h"
#include "base/text.h"
#include "validate/syntax.h"

#include <string.h>

enum { SHORT_STEM = 8, SHORT_EXTENSION = 3 };

/* A piece of a cell. */
struct part {
    const char *text;
    size_t length;
};

static bool is_barred(char character, bool is_pattern)
{
    switch (character) {
    case '*':
    case '?':
        return !is_pattern;
    case '\\':
    case '/':
    case ':':
    case '"':
    case '<':
    case '>':
    case '|':
        return true;
    default:
        return (unsigned char)character < ' ';
    }
}

/* The other devices, and these with an extension, are left to winname_fault(). */
static bool is_device(struct part name)
{
    char word[sizeof "con"] = "";
    if (name.length != sizeof word - 1)
        return false;
    memcpy(word, name.text, name.length);
    return text_same_caseless(word, "con") || text_same_caseless(word, "prn") ||
           text_same_caseless(word, "aux");
}

static const char *name_fault(struct part name, bool is_pattern)
{
    size_t dots = 0;
    for (size_t i = 0; i < name.length; i++) {
        if (is_barred(name.text[i], is_pattern))
            return "holds a character that no file name may";
        dots += name.text[i] == '.';
    }
    if (dots == name.length)
        return "has a name that is empty, or only dots";
    return is_device(name) ? "has the name of a device" : NULL;
}

/* A * may stand for nothing, so it takes no room. */
static bool is_short_name(struct part name)
{
    size_t stem = 0, extension = 0, dots = 0;
    for (const char *at = name.text; at < name.text + name.length;) {
        if (strchr(" +,;=[]", *at))
            return false;
        uint32_t character = text_next(&at);
        if (character == '.')
            dots++;
        else if (character != '*')
            *(dots ? &extension : &stem) += character > UINT16_MAX ? 2 : 1;
    }
    return *name.text != '.' && dots <= 1 && stem <= SHORT_STEM && extension <= SHORT_EXTENSION;
}

/* `short` or `short|long`. */
static const char *pair_fault(struct part pair, bool is_pattern)
{
    const char *bar = memchr(pair.text, '|', pair.length);
    struct part first = {pair.text, bar ? (size_t)(bar - pair.text) : pair.length};
    const char *fault = name_fault(first, is_pattern);
    if (!fault && bar)
        fault = name_fault((struct part){bar + 1, pair.length - first.length - 1}, is_pattern);
    return fault || is_short_name(first) ? fault
                                         : "does not start with a short name of the form 8.3";
}

const char *filename_fault(const char *text)
{
    return pair_fault((struct part){text, strlen(text)}, false);
}

const char *wildcard_fault(const char *text)
{
    return pair_fault((struct part){text, strlen(text)}, true);
}

const char *default_dir_fault(const char *text)
{
    for (;; text += strspn(text, ":")) {
        struct part part = {text, strcspn(text, ":")};
        const char *fault = part.length == 1 && *text == '.' ? NULL : pair_fault(part, false);
        text += part.length;
        if (fault || !*text)
            return fault;
    }
}

const char *long_name_fault(const char *text)
{
    return name_fault((struct part){text, strlen(text)}, false);
}

/* The length of a drive, a server with its share, or a property that stands for either; else 0. */
static size_t root_length(const char *text)
{
    if (*text == '[') {
        size_t length = strcspn(text, "];");
        return text[length] == ']' ? length + 1 + (text[length + 1] == ':') : 0;
    }
    if (text_starts_with(text, "\\\\")) {
        size_t length = 2 + strcspn(text + 2, "\\;");
        return text[length] == '\\' && text[length + 1] ? length : 0;
    }
    bool is_letter = (*text >= 'a' && *text <= 'z') || (*text >= 'A' && *text <= 'Z');
    return is_letter && text[1] == ':' && (!text[2] || text[2] == '\\' || text[2] == ';') ? 2 : 0;
}

/* A file or a component stands for a full path, so it can only come first. */
static bool holds_reference(struct part name)
{
    for (size_t i = 1; i < name.length; i++)
        if (name.text[i - 1] == '[' && (name.text[i] == '#' || name.text[i] == '$'))
            return true;
    return false;
}

static const char *levels_fault(struct part path, bool needs_root)
{
    size_t at = root_length(path.text);
    if (!at && needs_root)
        return "is not a full path";
    for (at += path.text[at] == '\\'; at < path.length;) {
        const char *slash = memchr(path.text + at, '\\', path.length - at);
        struct part name = {path.text + at,
                            (slash ? (size_t)(slash - path.text) : path.length) - at};
        const char *fault = name_fault(name, false);
        if (fault || holds_reference(name))
            return fault ? fault : "has a file or a component after its start";
        at += name.length + 1;
    }
    return NULL;
}

const char *path_fault(const char *text)
{
    const char *fault = levels_fault((struct part){text, strlen(text)}, true);
    return fault ? fault : formatted_fault(text, true);
}

const char *paths_fault(const char *text)
{
    for (const char *at = text; *at; at += *at == ';') {
        struct part path = {at, strcspn(at, ";")};
        const char *fault = levels_fault(path, true);
        if (fault)
            return fault;
        at += path.length;
    }
    return formatted_fault(text, true);
}

const char *any_path_fault(const char *text)
{
    if (strchr(text, '|'))
        return filename_fault(text);
    const char *fault = levels_fault((struct part){text, strlen(text)}, false);
    return fault ? fault : formatted_fault(text, true);
}
