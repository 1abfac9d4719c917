/* The forms of other commands that work on a patch. */
#ifndef API_COMMAND_RELEASE_H
#define API_COMMAND_RELEASE_H

#include "api/command.h"
#include "inspect/inspect.h"

bool command_patch_releases(struct command_state *state, struct error *err);

/* Whether verify, list or extract was given a patch, a transform, or --from. */
bool command_has_update(const struct command_state *state);

/* Runs the state's command, which is one of those three. */
bool command_inspect_update(struct command_state *state, const struct inspect_request *request,
                            struct error *err);

#endif
