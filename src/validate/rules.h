/* The groups of rules, a file each. */
#ifndef VALIDATE_RULES_H
#define VALIDATE_RULES_H

#include "validate/facts.h"

/* Rules that follow keys from one table to another. */
typedef void linked_rules(struct scan *scan, const struct facts *facts);
linked_rules rules_of_files, rules_of_names, rules_of_versions, rules_of_components;
linked_rules rules_of_users, rules_of_shortcuts, rules_of_references, rules_of_resources;

/* Rules that need nothing gathered for them. */
typedef void plain_rules(struct scan *scan);
plain_rules rules_of_media, rules_of_cells, rules_of_columns, rules_of_summary, rules_of_bits;

#endif
