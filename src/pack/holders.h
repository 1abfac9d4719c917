/*
 * Telling whether a file equals the input's takes expanding the old cabinets. A holder is a key of
 * one member and of the bytes of its cabinets: where the state says that a holder had some content,
 * hashing those cabinets proves it again, many times faster.
 */
#ifndef PACK_HOLDERS_H
#define PACK_HOLDERS_H

#include "pack/job.h"

/* Gives each item that has a member in the input's cabinets that holder. */
bool holders_of_input(struct job *job, struct error *err);

/* In place, the next run's input is this run's output, so the holders become those. */
bool holders_of_output(struct job *job, struct error *err);

#endif
