#include "codec/lzx.h"

#include "base/bytes.h"
#include "base/mem.h"
#include "codec/lzx_parse.h"
#include "codec/lzx_write.h"
#include "codec/noise.h"
#include "codec/texture.h"

enum {
    CHUNK_SIZE = 4 << 20,
    CHUNK_FRAMES = CHUNK_SIZE / CODEC_BLOCK_SIZE,
    FOLDER_SIZE = 16 << 20,
    MAX_BLOCK_FRAMES = 16,
    HEADER_BITS = 550,        /* roughly what a block's header costs, */
    HEADER_BITS_A_SYMBOL = 3, /* and this for each symbol in use */
    E8_OPCODE = 0xE8,
    E8_TAIL = 10,      /* no call starts in a frame's last ten bytes; the document says six */
    E8_LIMIT = 1 << 30 /* nor from here on in the folder */
};

/* One finder serves both, and is sized for text, whose tables must therefore be the larger. */
struct efforts {
    struct lzx_effort binary, text;
};

static const struct efforts quick = {
    .binary = {.passes = 1,
               .slack = 4 * PRICE_OF_BIT,
               .finder = {.long_length = 48,
                          .dense = {{3, 1, 14}, {6, 1, 17}},
                          .sparse = {{10, 2, 16}}}},
    .text = {.passes = 1,
             .slack = 3 * PRICE_OF_BIT,
             .finder = {.long_length = 48,
                        .dense = {{4, 1, 16}, {6, 1, 17}},
                        .sparse = {{8, 2, 17}, {16, 2, 17}}}},
};

static const struct efforts thorough = {
    .binary = {.passes = 2,
               .slack = -PRICE_OF_BIT,
               .finder = {.long_length = 96,
                          .dense = {{2, 1, 12}, {3, 1, 16}, {4, 2, 17}, {6, 2, 17}, {8, 2, 17}},
                          .sparse = {{8, 2, 17}, {16, 2, 17}, {32, 2, 16}}}},
    .text =
        {.passes = 2,
         .slack = -PRICE_OF_BIT,
         .finder = {.long_length = 128,
                    .dense =
                        {{2, 1, 12}, {3, 2, 15}, {4, 4, 17}, {6, 4, 18}, {8, 2, 19}, {11, 2, 19}},
                    .sparse = {{8, 4, 17}, {14, 4, 17}, {20, 4, 17}, {32, 4, 17}}}},
};

struct lzx {
    enum cpu_kind cpu;
    const struct efforts *efforts;
    struct lzx_effort effort; /* for this chunk */
    unsigned window_bits;
    struct finder *finder;
    struct lzx_parser parser;
    struct lzx_writer writer;
    struct noise_probe probe;

    /* The frames that wait to be divided into blocks. */
    struct lzx_frame frames[MAX_BLOCK_FRAMES];
    size_t waiting;
    uint32_t tokens[MAX_BLOCK_FRAMES][CODEC_BLOCK_SIZE];

    uint8_t text[LZX_LARGEST_WINDOW + CHUNK_SIZE + CODEC_SLACK]; /* with its calls translated */
};

struct codec_traits lzx_traits(unsigned window_bits)
{
    return (struct codec_traits){
        .method = CODEC_LZX,
        .window_bits = window_bits,
        .chunk_size = CHUNK_SIZE,
        .history_size = (size_t)1 << window_bits,
        .output_size = CHUNK_SIZE + CHUNK_FRAMES * (CODEC_GAP + LZX_MAX_GROWTH) + LZX_WRITE_SLACK,
        .folder_size = FOLDER_SIZE,
    };
}

struct lzx *lzx_new(enum cpu_kind cpu, enum level level, unsigned window_bits, struct error *err)
{
    struct lzx *lzx = mem_new(1, sizeof *lzx, err);
    if (!lzx)
        return NULL;
    lzx->efforts = level == LEVEL_LZX_BEST ? &thorough : &quick;
    lzx->cpu = lzx->parser.cpu = cpu;
    lzx->window_bits = window_bits;
    for (size_t i = 0; i < COUNT_OF(lzx->frames); i++)
        lzx->frames[i].tokens = lzx->tokens[i];
    lzx->finder = finder_new(cpu, &lzx->efforts->text.finder, err);
    if (lzx->finder)
        return lzx;
    free(lzx);
    return NULL;
}

void lzx_free(struct lzx *lzx)
{
    if (!lzx)
        return;
    finder_free(lzx->finder);
    free(lzx);
}

/* Makes the targets of x86 calls absolute, so that calls of one function look alike. */
static void translate_calls(uint8_t *frame, size_t size, size_t folder_offset)
{
    if (size <= E8_TAIL || folder_offset >= E8_LIMIT)
        return;
    const uint8_t *end = frame + size - E8_TAIL;
    for (uint8_t *at = frame; at < end; at += 5) {
        at = memchr(at, E8_OPCODE, (size_t)(end - at));
        if (!at)
            return;
        int64_t place = (int64_t)folder_offset + (at - frame), jump = (int32_t)load_le32(at + 1);
        if (jump >= -place && jump < LZX_E8_SIZE)
            store_le32(at + 1,
                       (uint32_t)(jump + place < LZX_E8_SIZE ? jump + place : jump - LZX_E8_SIZE));
    }
}

static void load_text(struct lzx *lzx, const struct codec_input *input)
{
    const uint8_t *source = input->data - input->history;
    size_t total = input->history + input->size;
    for (size_t at = 0; at < total; at += CODEC_BLOCK_SIZE) {
        size_t size = LESSER(total - at, CODEC_BLOCK_SIZE);
        memcpy(lzx->text + at, source + at, size);
        translate_calls(lzx->text + at, size, input->offset - input->history + at);
    }
}

static void choose_effort(struct lzx *lzx, const struct codec_input *input)
{
    size_t text_size = 0;
    for (size_t at = 0; at < input->size; at += CODEC_BLOCK_SIZE) {
        size_t size = LESSER(input->size - at, CODEC_BLOCK_SIZE);
        text_size += seems_text(input->data + at, size) ? size : 0;
    }
    lzx->effort = text_size > input->size / 3 ? lzx->efforts->text : lzx->efforts->binary;
    lzx->effort.finder.max_offset = lzx_max_offset(lzx->window_bits);
    lzx->effort.finder.min_length = LZX_MIN_LENGTH;
    lzx->effort.finder.max_length = LZX_MAX_LENGTH;
}

static uint32_t estimate_block(enum cpu_kind cpu, const struct lzx_counts *counts)
{
    return HEADER_BITS +
           huffman_estimate(cpu, counts->main, LZX_MAIN_SYMBOLS, HEADER_BITS_A_SYMBOL) +
           huffman_estimate(cpu, counts->length, LZX_LENGTH_SYMBOLS, HEADER_BITS_A_SYMBOL) +
           huffman_estimate(cpu, counts->aligned, LZX_ALIGNED_SYMBOLS, 0);
}

/* Sets ends[i] to the frame after the block that best starts with waiting frame i. */
static void choose_ends(const struct lzx *lzx, size_t *ends)
{
    uint32_t bits_from[MAX_BLOCK_FRAMES + 1] = {0};
    for (size_t first = lzx->waiting; first-- > 0;) {
        struct lzx_counts counts = {0};
        bits_from[first] = UINT32_MAX;
        for (size_t end = first + 1; end <= lzx->waiting; end++) {
            lzx_counts_add(&counts, &lzx->frames[end - 1].counts);
            uint32_t bits = estimate_block(lzx->cpu, &counts) + bits_from[end];
            if (bits <= bits_from[first]) {
                bits_from[first] = bits;
                ends[first] = end;
            }
        }
    }
}

/* Writes blocks until at most `keep` frames wait, which later ones may yet join. */
static void write_waiting(struct lzx *lzx, size_t keep)
{
    size_t ends[MAX_BLOCK_FRAMES], done = 0;
    choose_ends(lzx, ends);
    for (; lzx->waiting - done > keep; done = ends[done])
        lzx_write_frames(&lzx->writer, lzx->frames + done, ends[done] - done);
    lzx->waiting -= done;
    for (size_t i = 0; i < lzx->waiting; i++) {
        struct lzx_frame written = lzx->frames[i];
        lzx->frames[i] = lzx->frames[done + i];
        lzx->frames[done + i] = written;
    }
}

static void learn_frame(struct lzx *lzx, size_t at)
{
    finder_begin_block(lzx->finder, at, CODEC_BLOCK_SIZE);
    finder_end_block(lzx->finder);
}

static void encode_frame(struct lzx *lzx, size_t at, size_t size, bool is_noise)
{
    if (is_noise)
        write_waiting(lzx, 0);
    struct lzx_frame *frame = &lzx->frames[lzx->waiting];
    frame->data = lzx->text + at;
    frame->size = size;
    frame->history = at;
    if (is_noise) {
        frame->repeats = lzx->parser.repeats;
        lzx_write_stored(&lzx->writer, frame);
        return;
    }
    finder_begin_block(lzx->finder, at, size);
    lzx_parse(&lzx->parser, lzx->finder, &lzx->effort, frame);
    finder_end_block(lzx->finder);
    if (++lzx->waiting == MAX_BLOCK_FRAMES)
        write_waiting(lzx, MAX_BLOCK_FRAMES / 2);
}

/*
 * `left` bytes of the chunk follow the frame. Besides a chunk's last frame, the one before a
 * folder's short last frame needs a seam: libmspack, and so cabextract, learns that a frame is
 * short only by reading ahead into it, which the seam's one-bit codes force and stored bytes do
 * not.
 */
static bool ends_in_seam(const struct codec_input *input, size_t left)
{
    return input->is_last ? left > 0 && left < CODEC_BLOCK_SIZE : left == 0;
}

bool lzx_encode(struct lzx *lzx, const struct codec_input *input, const struct codec_output *output,
                struct error *err)
{
    bool is_noise[LZX_LARGEST_WINDOW / CODEC_BLOCK_SIZE + CHUNK_FRAMES];
    choose_effort(lzx, input);
    noise_find(&lzx->probe, input, lzx->effort.finder.max_offset, is_noise);
    load_text(lzx, input);
    finder_start(lzx->finder, &lzx->effort.finder, lzx->text, input->history + input->size);
    lzx_parser_start(&lzx->parser);
    lzx_writer_start(&lzx->writer, lzx->window_bits, input, output);
    lzx->waiting = 0;

    size_t end = input->history + input->size;
    for (size_t at = 0; at < end; at += CODEC_BLOCK_SIZE) {
        if (output->go_on && !output->go_on(output->context, err))
            return false;
        if (at < input->history) {
            if (!is_noise[at / CODEC_BLOCK_SIZE])
                learn_frame(lzx, at);
            continue;
        }
        size_t size = LESSER(end - at, CODEC_BLOCK_SIZE);
        bool has_seam = ends_in_seam(input, end - at - size);
        encode_frame(lzx, at, has_seam ? size - LZX_SEAM_SIZE : size,
                     is_noise[at / CODEC_BLOCK_SIZE]);
        if (has_seam) {
            write_waiting(lzx, 0);
            lzx_write_seam(&lzx->writer, lzx->text + at + size);
        }
    }
    write_waiting(lzx, 0);
    lzx_writer_end(&lzx->writer, input);
    return true;
}
