/* A patch's code. Customers remove a patch by it, so the derivation never changes. */
#include "patch/plan.h"

#include <stdio.h>

static void add_hash(struct hash *sum, struct hash part)
{
    *sum = hash_pair(*sum, part);
}

static void add_text(struct hash *sum, const char *text)
{
    add_hash(sum, map_key(text ? text : ""));
}

static void add_identity(struct hash *sum, const struct identity *identity)
{
    add_text(sum, identity->product_code);
    add_text(sum, identity->version);
    add_text(sum, identity->package_code);
}

static bool add_edit(struct hash *sum, const struct table_edit *edit, struct error *err)
{
    static const char *const verbs[] = {
        [RECORD_INSERT] = "insert", [RECORD_DELETE] = "delete", [RECORD_UPDATE] = "update"};
    add_text(sum, edit->name);
    for (size_t i = 0; i < edit->shape.count; i++)
        add_text(sum, edit->shape.columns[i].name);
    for (size_t r = 0; r < edit->records.count; r++) {
        const struct record *record = &edit->records.at[r];
        add_text(sum, verbs[record->kind]);
        for (size_t i = 0; i < edit->shape.count; i++)
            add_text(sum, record_has(record, edit->shape, i) ? record->cells[i] : NULL);
        struct hash data = {{0}};
        if (record->data && !blob_hash_start(record->data, record->data->size, &data, err))
            return false;
        add_hash(sum, data);
    }
    return true;
}

bool patch_derive_code(const struct patch_plan *plan, char code[DERIVE_GUID_SIZE],
                       struct error *err)
{
    struct hash sum = {{0}};
    add_identity(&sum, &plan->to->identity);
    for (size_t t = 0; t < plan->targets.count; t++) {
        const struct patch_target *target = &plan->targets.at[t];
        add_identity(&sum, &target->from->identity);
        for (size_t i = 0; i < target->tables.edits.count; i++)
            if (!add_edit(&sum, &target->tables.edits.at[i], err))
                return false;
    }
    for (size_t i = 0; i < plan->files.count; i++) {
        add_text(&sum, plan->to->model->files.at[plan->files.at[i]].key);
        add_hash(&sum, plan->to->contents[plan->files.at[i]].hash);
    }

    char digits[2 * sizeof sum.bytes + 1];
    for (size_t i = 0; i < sizeof sum.bytes; i++)
        snprintf(digits + 2 * i, 3, "%02x", sum.bytes[i]);
    struct derivation derivation;
    derivation_begin(&derivation);
    derivation_add(&derivation, "patch");
    derivation_add(&derivation, digits);
    derivation_guid(&derivation, code);
    return true;
}
