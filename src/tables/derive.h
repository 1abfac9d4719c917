/*
 * The keys, GUIDs and short names of generated rows. Released packages depend on them, so these
 * derivations never change; docs/tables.md spells them out and a test pins their values.
 */
#ifndef TABLES_DERIVE_H
#define TABLES_DERIVE_H

#include "base/map.h"

enum { DERIVE_KEY_SIZE = 73, DERIVE_GUID_SIZE = 39, DERIVE_SHORT_NAME_SIZE = 13 };

#define DERIVE_COMPONENT_PREFIX "c_"
#define DERIVE_DIRECTORY_PREFIX "d_"

/* Collects the text that a key or GUID stands for. */
struct derivation {
    uint64_t opaque[16];
};

void derivation_begin(struct derivation *derivation);

/* Adds the text in lower case, and a line feed. */
void derivation_add(struct derivation *derivation, const char *text);

/* The prefix, the name in the characters of an identifier, '_' and 13 characters of digest. */
void derivation_key(struct derivation *derivation, const char *prefix, const char *name,
                    char key[DERIVE_KEY_SIZE]);

/* A version 5 UUID, in braces and upper case. */
void derivation_guid(struct derivation *derivation, char guid[DERIVE_GUID_SIZE]);

/* The GUID of just these texts. */
void derive_guid(const char *const *parts, size_t count, char guid[DERIVE_GUID_SIZE]);

/* The File key of a path below SOURCE. */
void derive_file_key(const char *path, char key[DERIVE_KEY_SIZE]);

/* Whether derivation_key() could have made `key` with that prefix. */
bool derive_is_generated(const char *key, const char *prefix);

/* A GUID with or without braces, in either case, in the form that the tables want. */
bool derive_normal_guid(const char *text, char guid[DERIVE_GUID_SIZE]);

/* Whether the name can stand alone in FileName. */
bool derive_is_short_name(const char *name);

/* The candidate number `attempt` for a long name's short one. */
void derive_short_name(const char *name, unsigned attempt, char out[DERIVE_SHORT_NAME_SIZE]);

#endif
