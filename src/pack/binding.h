/* Weighs the signatures of a package and of its cabinets, to settle what is written. */
#ifndef PACK_BINDING_H
#define PACK_BINDING_H

#include "pack/writers.h"

/*
 * Writes the package, with rows for its signed cabinets. One that is signed and has not changed
 * otherwise stays as it is, whether it is the input or the previous output.
 */
bool binding_write_package(const struct writing *w, struct error *err);

#endif
