#include "pack/binding.h"

#include "base/findings.h"
#include "pack/package_file.h"
#include "product/bind.h"

static bool find_unbound(const struct writing *w, struct unbound *unbound, struct error *err)
{
    for (size_t i = 0; i < w->media->rows.count; i++) {
        const struct media_row *row = &w->media->rows.at[i];
        const struct delivered_row *delivered = &w->delivery->rows[i];
        const struct blob *cabinet = delivered->blob;
        if (cabinet && !row->is_embedded &&
            !bind_examine(unbound, w->input->db, row->disk_id, cabinet, w->observer, err))
            return false;
    }
    return true;
}

/* Binding would cost a signed package its signature, so it is done only if that is lost anyway. */
static void tell_unbound(const struct writing *w, const struct unbound *unbound)
{
    struct finding finding = finding_of(FIND_CABINET_NOT_BOUND);
    finding.remedy = "next time sign the cabinets, run cabgen again, and sign the package last";
    if (unbound->cabinets.count)
        finding_tell_as(w->observer, finding, unbound->cabinets.at[0].name,
                        "it is signed, but the package was signed without a row for that "
                        "signature, and so does not cover it");
}

static bool is_previous_signed(const struct writing *w, bool is_changed, bool *is_signed,
                               struct error *err)
{
    struct db *before = NULL;
    if (!package_file_finish(w, is_changed, is_signed, err) ||
        (*is_signed && !cache_package(w->cache, w->outputs->target->package_path, &before, err)))
        return false;
    /* This db is never written, so taking its signature out only tells whether it had one. */
    *is_signed = before && db_remove_signature(before);
    return true;
}

static bool write_bound(const struct writing *w, const struct unbound *unbound, struct error *err)
{
    const struct target *target = w->outputs->target;
    bool is_changed = writing_has_changes(w), was_signed = db_remove_signature(w->input->db);
    if (!is_changed && (was_signed || !unbound->cabinets.count) && target_is_in_place(target)) {
        tell_unbound(w, unbound);
        return outputs_leave(w->outputs, target->package_path, err);
    }
    if (!is_changed && was_signed) {
        tell_unbound(w, unbound);
        return package_file_copy_input(w->outputs, err);
    }
    struct finding removed = finding_of(FIND_SIGNATURE_REMOVED);
    removed.remedy = "sign the new package again";
    if (was_signed)
        finding_tell_as(w->observer, removed, target->input,
                        "the package has changed, so its signature was removed");

    bool same = false;
    if (unbound->cabinets.count && !is_previous_signed(w, is_changed, &same, err))
        return false;
    is_changed |= unbound->cabinets.count > 0;
    if (same)
        tell_unbound(w, unbound);
    else if (!bind_cabinets(unbound, w->input->db, err) ||
             !package_file_finish(w, is_changed, &same, err))
        return false;
    if (same)
        return outputs_leave(w->outputs, target->package_path, err);
    if (unbound->cabinets.count)
        finding_tell(w->observer, FIND_CABINETS_BOUND, target->package_path,
                     "it now lists the signatures of %zu of its cabinets", unbound->cabinets.count);
    return is_changed ? package_file_write(w, err) : package_file_copy_input(w->outputs, err);
}

bool binding_write_package(const struct writing *w, struct error *err)
{
    struct unbound unbound = {0};
    bool ok = find_unbound(w, &unbound, err) && write_bound(w, &unbound, err);
    free(unbound.cabinets.at);
    return ok;
}
