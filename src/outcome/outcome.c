#include "outcome/outcome.h"

void outcome_free(struct outcome *outcome)
{
    free(outcome->media.at);
    free(outcome->files.at);
    free(outcome->removed.at);
    free(outcome->deleted.at);
    free(outcome->outputs.at);
    free(outcome->inputs.at);
    arena_free(&outcome->arena);
    *outcome = (struct outcome){0};
}
