/*
 * The encoders. A folder's bytes are compressed in chunks, each on its own, so that any thread can
 * take any chunk and a rebuild can reuse one. The blocks of a folder's chunks, in order, are the
 * folder. A chunk's blocks depend on the settings and on struct codec_input, and on nothing else.
 */
#ifndef CODEC_CODEC_H
#define CODEC_CODEC_H

#include "base/cpu.h"
#include "base/hash.h"
#include "base/level.h"

enum {
    CODEC_BLOCK_SIZE = 32768, /* what every block but a folder's last expands to */
    CODEC_GAP = 8,            /* left free before each block, for its header */
    CODEC_SLACK = 64,         /* readable bytes that the caller provides after the input */
};

enum codec_method { CODEC_STORED, CODEC_MSZIP, CODEC_LZX };

enum { CODEC_LEAST_WINDOW_BITS = 15, CODEC_MOST_WINDOW_BITS = 21 };

struct codec_settings {
    enum level level;
    unsigned window_bits; /* of LZX, within the bounds above, or 0 for the most; else not used */
};

struct codec_traits {
    enum codec_method method;
    unsigned window_bits; /* LZX only */
    size_t chunk_size;    /* a multiple of the block size */
    size_t history_size;  /* bytes before a chunk that it may refer to; at most chunk_size */
    size_t output_size;   /* room that a whole chunk's output needs */
    uint64_t folder_size; /* the mean size of a folder of small files that suits the level */
};

struct codec_input {
    const uint8_t *data; /* `history` bytes of the folder lie before it */
    size_t size;         /* chunk_size, or from 1 up in the folder's last chunk */
    size_t history;      /* the lesser of history_size and offset */
    uint32_t offset;     /* of data in the folder */
    bool is_last;
};

struct codec_output {
    uint8_t *data;         /* output_size bytes; filled with gap, block, gap, block... */
    uint16_t *block_sizes; /* one for each block of the input, without the gap */

    /* May be NULL. The encoders ask it before each block, and fail when it does. */
    bool (*go_on)(void *context, struct error *err);
    void *context;
};

/* A function without "_for" takes a level alone, with the largest window. */
struct codec_traits codec_traits_for(struct codec_settings settings);
struct codec_traits codec_traits(enum level level);

/* One thread at a time. */
struct codec;
struct codec *codec_new_for(struct codec_settings settings, struct error *err);
struct codec *codec_new(enum level level, struct error *err);
void codec_free(struct codec *codec);

/* `cpu` is CPU_PLAIN or cpu_kind(), which the others use. It changes no output. */
struct codec *codec_new_on(enum cpu_kind cpu, struct codec_settings settings, struct error *err);

bool codec_encode(struct codec *codec, const struct codec_input *input,
                  const struct codec_output *output, struct error *err);

/*
 * A key that changes whenever the level's output might: with the encoders' revision and, for the
 * level zlib, the library that is loaded.
 */
struct hash codec_fingerprint_for(struct codec_settings settings);

#endif
