#include "makecab/variables.h"

#include <stdio.h>

enum { NUMBERED_NAME_SIZE = 64 }; /* for a standard name and any number */

bool variables_assign(struct variables *variables, struct assignment assignment, struct error *err)
{
    struct hash key = map_key_caseless(assignment.name);
    assignment.earlier = map_get(&variables->latest, key);
    if (assignment.earlier != NO_INDEX) {
        const struct assignment *earlier = &variables->history.at[assignment.earlier];
        assignment.is_declared |= earlier->value && earlier->is_declared;
        assignment.is_used = earlier->is_used;
    }
    return VEC_PUSH(&variables->history, assignment, err) &&
           map_put(&variables->latest, key, variables->history.count - 1, err);
}

struct assignment *variables_find(const struct variables *variables, const char *name)
{
    size_t at = map_get(&variables->latest, map_key_caseless(name));
    return at != NO_INDEX && variables->history.at[at].value ? &variables->history.at[at] : NULL;
}

const struct assignment *variables_find_at(const struct variables *variables, size_t moment,
                                           const char *name)
{
    size_t at = map_get(&variables->latest, map_key_caseless(name));
    while (at != NO_INDEX && at >= moment)
        at = variables->history.at[at].earlier;
    return at == NO_INDEX ? NULL : &variables->history.at[at];
}

const char *variables_at(const struct variables *variables, size_t moment, const char *name,
                         size_t number)
{
    char numbered[NUMBERED_NAME_SIZE];
    snprintf(numbered, sizeof numbered, "%s%zu", name, number);
    const struct assignment *found = variables_find_at(variables, moment, number ? numbered : name);
    return found ? found->value : NULL;
}

void variables_free(struct variables *variables)
{
    free(variables->history.at);
    map_free(&variables->latest);
    *variables = (struct variables){0};
}
