/* Writes tokens as a deflate stream. */
#ifndef CODEC_DEFLATE_WRITE_H
#define CODEC_DEFLATE_WRITE_H

#include "codec/deflate_split.h"

enum { DEFLATE_WRITE_SLACK = 1024 };

/*
 * Returns the stream's size, or 0 if it would exceed `room`. Either way it may write up to
 * DEFLATE_WRITE_SLACK bytes past the room.
 */
size_t deflate_write(enum cpu_kind cpu, const struct deflate_parts *parts, uint8_t *out,
                     size_t room);

#endif
