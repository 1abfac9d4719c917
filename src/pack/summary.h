/* Fills the outcome: the media as they now are, and what this run changed. */
#ifndef PACK_SUMMARY_H
#define PACK_SUMMARY_H

#include "pack/clearance.h"
#include "pack/delivery.h"

bool summarize(struct outcome *outcome, const struct package *input,
               const struct selection *selection, const struct media *media,
               const struct delivery *delivery, const struct outputs *outputs,
               const struct clearance *clearance, struct error *err);

#endif
