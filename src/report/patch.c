/* A patch: what it is and what it applies to, and then its cabinet as any package's. */
#include "report/changes.h"

#include "base/text.h"
#include "outcome/patch_outcome.h"
#include "report/json.h"
#include "report/media.h"

static void add_facts(const struct patch_outcome *patch, struct buf *out)
{
    buf_add_text(out, "Patch ");
    text_add_printable(out, patch->code);
    buf_add_text(out, patch->name ? ": " : "");
    text_add_printable(out, patch->name ? patch->name : "");
    buf_add_text(out, "\nIt applies to ");
    for (size_t i = patch->versions.count; i-- > 0;) {
        text_add_printable(out, patch->versions.at[i]);
        buf_add_text(out, i > 1 ? ", " : i ? " and " : "");
    }
    buf_printf(out, ", and %s be removed.\n", patch->is_removable ? "can" : "cannot");
}

static void add_json_facts(const struct patch_outcome *patch, struct buf *out)
{
    json_open_part(out, "patch", "{");
    json_add_text(out, "code", patch->code);
    json_add_text(out, "name", patch->name);
    json_add_text(out, "sequence", patch->sequence);
    json_add_flag(out, "removable", patch->is_removable);
    json_add_key(out, "applies_to");
    buf_add_u8(out, '[');
    for (size_t i = patch->versions.count; i-- > 0;) {
        json_add_comma(out);
        json_add_string(out, patch->versions.at[i]);
    }
    buf_add_text(out, "]}");
}

static void add_patching_text(const struct report *report, struct buf *out)
{
    add_facts(report->result, out);
    buf_add_u8(out, '\n');
    media_text_of_packing(report, out);
}

static void add_patching_json(const struct report *report, struct buf *out)
{
    add_json_facts(report->result, out);
    media_json_of_packing(report, out);
}

static void add_list_text(const struct report *report, struct buf *out)
{
    const struct patch_outcome *patch = report->result;
    if (!patch->media.has_patterns) {
        add_facts(patch, out);
        buf_add_u8(out, '\n');
    }
    media_text_of_list(report, out);
}

static void add_list_json(const struct report *report, struct buf *out)
{
    add_json_facts(report->result, out);
    media_json_with_files(report, out);
}

const struct report_form report_of_patching = {add_patching_text, add_patching_json};
const struct report_form report_of_patch_list = {add_list_text, add_list_json};
