#include "validate/validate.h"

#include "validate/rules.h"

static linked_rules *const linked[] = {
    rules_of_files, rules_of_names,     rules_of_versions,   rules_of_components,
    rules_of_users, rules_of_shortcuts, rules_of_references, rules_of_resources,
};

static plain_rules *const general[] = {rules_of_cells, rules_of_columns, rules_of_summary,
                                       rules_of_bits};

/* A cell is told by the first rule that it breaks, so those that know it best come first. */
bool validate_tables(const struct validate_input *input, struct observer *observer,
                     struct error *err)
{
    struct scan scan;
    struct facts facts;
    scan_open(&scan, input, observer, err);
    if (scan_goes_on(&scan))
        rules_of_media(&scan);
    facts_gather(&scan, &facts);
    for (size_t i = 0; scan_goes_on(&scan) && i < COUNT_OF(linked); i++)
        linked[i](&scan, &facts);
    for (size_t i = 0; scan_goes_on(&scan) && i < COUNT_OF(general); i++)
        general[i](&scan);
    return scan_close(&scan);
}
