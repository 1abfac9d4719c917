/* The groups of rules, a file each. */
#ifndef VALIDATE_RULES_H
#define VALIDATE_RULES_H

#include "validate/facts.h"

typedef void rule_group(struct scan *scan, const struct facts *facts);

/* These know the File and Media tables by heart, and so say more than _Validation can. */
rule_group rules_of_media, rules_of_files, rules_of_names, rules_of_versions;

/* Every cell and column, against its type and its row in _Validation. */
rule_group rules_of_cells, rules_of_columns;

rule_group rules_of_summary, rules_of_bits, rules_of_components, rules_of_users;
rule_group rules_of_shortcuts, rules_of_references, rules_of_resources;

#endif
