#include "plan/disks.h"

#include "base/map.h"
#include "base/text.h"

#include <string.h>

enum { LONGEST_PROMPT = 64, LONGEST_LABEL = 32 }; /* the widths of the Media columns */

unsigned disks_number(const struct disks *disks)
{
    return (unsigned)disks->list.count;
}

struct disk *disks_current(const struct disks *disks)
{
    return &disks->list.at[disks->list.count - 1];
}

uint64_t disks_room(const struct disks *disks)
{
    const struct disk *disk = disks_current(disks);
    return disk->cap ? disk->cap - LESSER(disk->used, disk->cap) : UINT64_MAX;
}

bool disks_advance(struct disks *disks, struct error *err)
{
    return VEC_PUSH(&disks->list, disks->next, err);
}

static bool differs(struct layout_text given, struct layout_text current)
{
    return given.text && current.text && strcmp(given.text, current.text) != 0;
}

static struct layout_text carry_on(struct layout_text given, struct layout_text before)
{
    return !given.text && before.text && strstr(before.text, "{disk}") ? before : given;
}

void disks_hand_on(const struct layout_section *from, struct layout_section *to)
{
    to->disk_prompt = carry_on(to->disk_prompt, from->disk_prompt);
    to->volume_label = carry_on(to->volume_label, from->volume_label);
    to->max_disk_size = to->max_disk_size ? to->max_disk_size : from->max_disk_size;
}

bool disks_resume(struct disks *disks, unsigned count, uint64_t used,
                  const struct layout_section *section, struct error *err)
{
    disks->next = (struct disk){.prompt.place = section->place, .label.place = section->place};
    while (disks->list.count < count)
        if (!disks_advance(disks, err))
            return false;
    disks->next.prompt = carry_on(disks->next.prompt, section->disk_prompt);
    disks->next.label = carry_on(disks->next.label, section->volume_label);
    disks_current(disks)->cap = disks->next.cap = section->max_disk_size;
    disks_current(disks)->used = used;
    return true;
}

bool disks_enter(struct disks *disks, const struct layout_section *section, struct error *err)
{
    disks->next.prompt = carry_on(section->disk_prompt, disks->next.prompt);
    disks->next.label = carry_on(section->volume_label, disks->next.label);
    if (section->max_disk_size)
        disks->next.cap = section->max_disk_size;

    struct disk *disk = disks->list.count ? disks_current(disks) : NULL;
    if (!disk || section->new_disk || differs(section->disk_prompt, disk->prompt) ||
        differs(section->volume_label, disk->label) ||
        (disks->next.cap && disk->used > disks->next.cap))
        return disks_advance(disks, err);
    disk->prompt = disk->prompt.text ? disk->prompt : section->disk_prompt;
    disk->label = disk->label.text ? disk->label : section->volume_label;
    disk->cap = disk->cap ? LESSER(disk->cap, disks->next.cap) : disks->next.cap;
    return true;
}

/* `seen` maps each text to the last disk that had it. */
static bool name(struct layout_text *value, const char *key, const char *usual, size_t longest,
                 unsigned number, struct map *seen, struct arena *arena, struct error *err)
{
    const char *pattern = value->text ? value->text : usual;
    if (!pattern)
        return true;
    value->text = layout_expand(arena, pattern, 0, number, err);
    if (!value->text)
        return false;
    if (text_utf16_length(value->text) > longest)
        return FAIL(err, "%s: %s \"%s\" has more than %zu characters; shorten it", value->place,
                    key, value->text, longest);
    size_t earlier = map_get(seen, map_key(value->text));
    if (earlier != NO_INDEX && earlier + 1 != number)
        return FAIL(err,
                    "%s: %s \"%s\" goes back to disk %zu, which the installer cannot do; put the "
                    "sections of one disk together",
                    value->place, key, value->text, earlier);
    return map_put(seen, map_key(value->text), number, err);
}

bool disks_name(struct disks *disks, struct arena *arena, struct error *err)
{
    struct map prompts = {0}, labels = {0};
    bool several = disks->list.count > 1, ok = true;
    for (unsigned i = 0; ok && i < disks->list.count; i++) {
        struct disk *disk = &disks->list.at[i];
        ok = name(&disk->prompt, "DiskPrompt", several ? "Disk {disk}" : NULL, LONGEST_PROMPT,
                  i + 1, &prompts, arena, err) &&
             name(&disk->label, "VolumeLabel", several ? "DISK{disk}" : NULL, LONGEST_LABEL, i + 1,
                  &labels, arena, err);
        if (ok && i && !differs(disk->prompt, disk[-1].prompt) &&
            !differs(disk->label, disk[-1].label))
            ok = FAIL(err,
                      "%s: disks %u and %u have the same DiskPrompt and VolumeLabel; put {disk} in "
                      "them",
                      disk->label.place, i, i + 1);
    }
    map_free(&prompts);
    map_free(&labels);
    return ok;
}
