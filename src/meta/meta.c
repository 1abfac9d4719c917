#include "meta/meta.h"

#include "base/mem.h"
#include "meta/probe.h"

struct cursor probe_at(struct probe *probe, uint64_t offset, uint64_t size)
{
    if (probe->failed || offset >= probe->file->size)
        return cursor_over(NULL, 0);
    size_t most = (size_t)LESSER(probe->file->size - offset, sizeof probe->window);
    size = LESSER(size, most);
    if (offset < probe->window_offset ||
        offset + size > probe->window_offset + probe->window_size) {
        probe->window_offset = offset;
        probe->window_size = most;
        probe->failed = !blob_read(probe->file, offset, probe->window, most, probe->err);
    }
    return cursor_over(probe->window + (offset - probe->window_offset),
                       probe->failed ? 0 : (size_t)size);
}

bool meta_is_worth_probing(const uint8_t *start, size_t size)
{
    return pe_has_magic(start, size) || font_has_magic(start, size);
}

bool meta_probe(const struct blob *file, struct file_facts *facts, struct error *err)
{
    *facts = (struct file_facts){0};
    struct probe probe = {.file = file, .err = err};
    struct cursor start = probe_at(&probe, 0, 4);
    if (pe_has_magic(start.data, start.size))
        pe_probe(&probe, facts);
    else if (font_has_magic(start.data, start.size))
        font_probe(&probe, facts);
    return !probe.failed;
}

const char *meta_row_language(const struct file_facts *facts, const char *authored)
{
    if (*facts->language)
        return facts->language;
    if (authored && *authored)
        return authored;
    return *facts->version && !facts->is_font ? "0" : "";
}

int32_t meta_hash_part(const struct file_facts *facts, unsigned part)
{
    return (int32_t)load_le32(facts->md5 + sizeof(int32_t) * part);
}

bool meta_hash_fits(const struct file_facts *facts)
{
    for (unsigned part = 0; part < sizeof facts->md5 / sizeof(int32_t); part++)
        if (meta_hash_part(facts, part) == INT32_MIN)
            return false;
    return true;
}

bool meta_parse_version(const char *text, uint64_t *ordered)
{
    *ordered = 0;
    for (int shift = 48; shift >= 0; shift -= 16) {
        const char *start = text;
        uint64_t number = 0;
        while (*text >= '0' && *text <= '9' && number <= UINT16_MAX)
            number = number * 10 + (unsigned)(*text++ - '0');
        if (text == start || number > UINT16_MAX)
            return false;
        *ordered |= number << shift;
        if (*text != '.')
            return *text == '\0';
        text++;
    }
    return false;
}
