#include "fuzz.h"

#include "base/text.h"
#include "makecab/inf.h"

#include <string.h>

/* Lists each file as if it had a disk and a cabinet to itself. */
static void try_inf(struct ddf *ddf)
{
    struct inf_contents contents = {.version = "1"};
    struct error err;
    for (size_t i = 0; i < LESSER(ddf->files.count, 4); i++) {
        const struct ddf_file *file = &ddf->files.at[i];
        size_t moment = file->break_before ? file->break_moment : file->settings->moment;
        struct inf_entry entry = {{.name = file->source, .date = 0x00210000}, file->settings};
        entry.line.label = ddf_name(ddf, DDF_DISK_LABEL, i + 1, moment, &ddf->arena, &err);
        entry.line.cabinet_name = ddf_name(ddf, DDF_CABINET_NAME, i + 1, moment, &ddf->arena, &err);
        REQUIRE(*file->source && entry.line.label && *entry.line.cabinet_name);
        REQUIRE(ddf_name(ddf, DDF_DISK_DIRECTORY, i + 1, moment, &ddf->arena, &err));
        REQUIRE(file->settings->limits.disk_size % file->settings->limits.cluster_size == 0);
        stamp_apply(&file->stamp, &entry.line.date, &entry.line.attributes);
        for (size_t section = 0; section < INF_SECTION_COUNT; section++)
            REQUIRE(VEC_PUSH(&contents.sections[section], entry, &err));
    }
    struct buf text = {0};
    REQUIRE(inf_write(ddf, &contents, &text, &err) && strlen(buf_text(&text)) == text.size);
    buf_free(&text);
    for (size_t section = 0; section < INF_SECTION_COUNT; section++)
        free(contents.sections[section].at);
}

bool fuzz_ddf(const uint8_t *bytes, size_t size)
{
    struct ddf ddf;
    struct error err;
    REQUIRE(ddf_begin(&ddf, &err) && ddf_parse(&ddf, "x.ddf", bytes, size, &err) &&
            ddf_end(&ddf, &err));
    for (size_t i = 0; i < ddf.problems.count; i++)
        REQUIRE(text_starts_with(ddf.problems.at[i].place, "x.ddf(") && *ddf.problems.at[i].text);
    bool ok = ddf.errors == 0;
    if (ok)
        try_inf(&ddf);
    ddf_free(&ddf);
    return ok;
}
