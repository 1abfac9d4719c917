#include "base/winname.h"

#include "base/mem.h"
#include "base/text.h"

#include <string.h>

/* A device name is reserved with any extension, and with spaces before that. */
static bool is_device(const char *name)
{
    static const char *const devices[] = {"con", "prn", "aux", "nul", "conin$", "conout$"};
    static const char *const port_numbers[] = {"1", "2", "3", "4", "5", "6",
                                               "7", "8", "9", "¹", "²", "³"};
    char stem[8] = "";
    size_t length = strcspn(name, ".");
    while (length && name[length - 1] == ' ')
        length--;
    if (length >= sizeof stem)
        return false;
    for (size_t i = 0; i < length; i++)
        stem[i] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] - 'A' + 'a' : name[i]);

    for (size_t i = 0; i < COUNT_OF(devices); i++)
        if (strcmp(stem, devices[i]) == 0)
            return true;
    if (text_starts_with(stem, "com") || text_starts_with(stem, "lpt"))
        for (size_t i = 0; i < COUNT_OF(port_numbers); i++)
            if (strcmp(stem + 3, port_numbers[i]) == 0)
                return true;
    return false;
}

const char *winname_fault(const char *name)
{
    size_t length = strlen(name);
    if (length == 0)
        return "is empty";
    if (!text_is_utf8(name))
        return "is not UTF-8";
    if (strpbrk(name, "\\/:*?\"<>|"))
        return "holds one of \\ / : * ? \" < > |";
    for (size_t i = 0; i < length; i++)
        if ((unsigned char)name[i] < ' ')
            return "holds a control character";
    if (name[length - 1] == '.')
        return "ends in a dot";
    if (name[length - 1] == ' ')
        return "ends in a space";
    if (is_device(name))
        return "is that of a device";
    if (length > WINNAME_MAX_LENGTH && text_utf16_length(name) > WINNAME_MAX_LENGTH)
        return "is longer than 255 characters";
    return NULL;
}

bool winname_has_drive(const char *path)
{
    return path[0] && path[1] == ':' && (path[2] == '/' || path[2] == '\\');
}

bool winname_is_identifier(const char *text)
{
    for (const char *at = text; *at; at++) {
        bool may_start = (*at >= 'a' && *at <= 'z') || (*at >= 'A' && *at <= 'Z') || *at == '_';
        if (!may_start && (at == text || !strchr("0123456789.", *at)))
            return false;
    }
    return *text != '\0';
}
