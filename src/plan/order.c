#include "plan/order.h"

#include "base/mem.h"
#include "base/text.h"

#include <string.h>

/*
 * A program is most like its other builds, which have its name in other directories. A text is
 * most like those beside it. What is compressed already would only push others out of the window.
 */
enum kind { KIND_PROGRAM = 1, KIND_SYMBOLS, KIND_OTHER, KIND_COMPRESSED };

static const struct {
    enum kind kind;
    const char *types; /* each between dots */
} KINDS[] = {
    {KIND_PROGRAM, ".acm.ax.com.cpl.dll.drv.dylib.efi.exe.node.ocx.pyd.scr.so.sys.winmd."},
    {KIND_SYMBOLS, ".a.lib.pdb."},
    {KIND_COMPRESSED, ".7z.bz2.cab.chm.docx.gif.gz.jar.jpeg.jpg.mp3.mp4.nupkg.ogg.png.webm.webp."
                      "whl.woff.woff2.xlsx.xz.zip.zst."},
};

enum { LONGEST_TYPE = 5 };

static int lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : (unsigned char)letter;
}

static enum kind kind_of(const char *name)
{
    const char *dot = strrchr(name, '.');
    size_t size = dot ? strlen(dot) : 0;
    if (size < 2 || size > 1 + LONGEST_TYPE)
        return KIND_OTHER;
    char type[LONGEST_TYPE + sizeof ".."] = {0};
    for (size_t i = 0; i < size; i++)
        type[i] = (char)lower(dot[i]);
    type[size] = '.';
    for (size_t i = 0; i < COUNT_OF(KINDS); i++)
        if (strstr(KINDS[i].types, type))
            return KINDS[i].kind;
    return KIND_OTHER;
}

struct order_key order_key_of(const char *path)
{
    const char *name = text_base_name(path);
    enum kind kind = kind_of(name);
    return (struct order_key){kind, kind == KIND_OTHER ? NULL : name};
}

int order_compare(struct order_key a, struct order_key b)
{
    if (a.kind != b.kind || !a.name)
        return ORDER(a.kind, b.kind);
    while (*a.name && lower(*a.name) == lower(*b.name))
        a.name++, b.name++;
    return ORDER(lower(*a.name), lower(*b.name));
}
