#include "fuzz.h"

#include "base/text.h"
#include "layout/layout.h"

static void try_patterns(const struct patterns *patterns)
{
    patterns_match(patterns, "bin/app.dll", false);
    patterns_match(patterns, "Caf\xC3\xA9/\xFF/obj", true);
    patterns_match(patterns, "a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/a/aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
                   false);
}

static void try_template(struct arena *arena, struct layout_text value)
{
    struct error err;
    REQUIRE(value.place);
    REQUIRE(!value.text || layout_expand(arena, value.text, 65535, 32767, &err));
}

bool fuzz_layout(const uint8_t *bytes, size_t size)
{
    struct layout layout;
    struct error err;
    bool ok = fuzz_outcome(layout_parse(&layout, "media.ini", bytes, size, &err), &err);
    REQUIRE(ok || text_starts_with(err.text, "media.ini"));
    if (ok) {
        try_patterns(&layout.exclude);
        try_template(&layout.arena, layout.disk_directory);
    }
    for (size_t i = 0; ok && i < layout.sections.count; i++) {
        const struct layout_section *section = &layout.sections.at[i];
        uint64_t cap = section->max_cabinet_size;
        REQUIRE(!cap ||
                (cap > section->reserve && cap - section->reserve >= LAYOUT_SMALLEST_CABINET));
        try_patterns(&section->files);
        try_template(&layout.arena, section->cabinet);
        try_template(&layout.arena, section->disk_prompt);
        try_template(&layout.arena, section->volume_label);
    }
    layout_free(&layout);
    return ok;
}
