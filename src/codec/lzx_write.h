/*
 * Writes a chunk's frames as LZX blocks.
 *
 * Code lengths are sent as differences from the block before, which for a chunk's first block lies
 * in another chunk. So every chunk but a folder's last ends in a seam: a block of two literals,
 * whose code lengths the next chunk can work out from its history.
 */
#ifndef CODEC_LZX_WRITE_H
#define CODEC_LZX_WRITE_H

#include "codec/lzx_format.h"

enum {
    LZX_SEAM_SIZE = 2,
    LZX_MAX_GROWTH = 128,   /* of a frame, with the folder's header, a stored block's and a seam */
    LZX_WRITE_SLACK = 4096, /* written on trial past the end of the output */
};

struct lzx_lengths {
    uint8_t main[LZX_MAIN_SYMBOLS], length[LZX_LENGTH_SYMBOLS], aligned[LZX_ALIGNED_SYMBOLS];
};

struct lzx_bits {
    uint8_t *out;
    uint64_t pending;
    unsigned count;
};

struct lzx_writer {
    struct lzx_bits bits;
    uint8_t *frame_start;
    uint16_t *frame_sizes;
    size_t match_symbols;
    struct lzx_lengths lengths; /* as the decoder has them */
};

void lzx_writer_start(struct lzx_writer *writer, unsigned window_bits,
                      const struct codec_input *input, const struct codec_output *output);

/* Writes parsed frames with one set of codes; or, if that would make one grow, each by itself. */
void lzx_write_frames(struct lzx_writer *writer, const struct lzx_frame *frames, size_t count);

/* Needs only the frame's data, size and repeats. */
void lzx_write_stored(struct lzx_writer *writer, const struct lzx_frame *frame);

/* Ends a frame that has left out its last LZX_SEAM_SIZE bytes. */
void lzx_write_seam(struct lzx_writer *writer, const uint8_t *frame_end);

void lzx_writer_end(struct lzx_writer *writer, const struct codec_input *input);

#endif
