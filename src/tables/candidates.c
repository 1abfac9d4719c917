#include "tables/candidates.h"

#include <stdio.h>
#include <string.h>

void candidates_add(struct candidates *candidates, const char *name)
{
    if (!name || candidates->count > CANDIDATES_LISTED)
        return;
    for (size_t i = 0; i < candidates->count; i++)
        if (strcmp(candidates->names[i], name) == 0)
            return;
    if (candidates->count < CANDIDATES_LISTED)
        candidates->names[candidates->count] = name;
    candidates->count++;
}

struct candidates_text candidates_text(const struct candidates *candidates)
{
    struct candidates_text list = {""};
    for (size_t i = 0; i < candidates->count; i++) {
        size_t used = strlen(list.text);
        if (i < CANDIDATES_LISTED)
            snprintf(list.text + used, sizeof list.text - used, "%s%.90s", i ? ", " : "",
                     candidates->names[i]);
        else
            snprintf(list.text + used, sizeof list.text - used, " and more");
    }
    return list;
}
