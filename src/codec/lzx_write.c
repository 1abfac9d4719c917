#include "codec/lzx_write.h"

#include "base/bytes.h"
#include "base/mem.h"

enum block_type { VERBATIM = 1, ALIGNED, UNCOMPRESSED };

/* The pretree codes differences of length modulo 17, and three kinds of run. */
enum { DELTAS = 17, FEW_ZEROS = 17, MANY_ZEROS, SAME, PRETREE_SYMBOLS };
enum { MIN_RUN = 4, MAX_SAME = 5, MIN_MANY = 20, MAX_MANY = 51 };
enum { PRETREE_LIMIT = 15, ALIGNED_LIMIT = 7, STORED_HEADER_SIZE = 16 };

struct codes {
    enum block_type type;
    struct lzx_lengths lengths;
    uint16_t main[LZX_MAIN_SYMBOLS], length[LZX_LENGTH_SYMBOLS], aligned[LZX_ALIGNED_SYMBOLS];
};

/* Up to 32 bits. They fill little-endian 16-bit words from the top. */
static inline void put(struct lzx_bits *bits, uint32_t value, unsigned count)
{
    bits->pending = bits->pending << count | value;
    bits->count += count;
    uint32_t top = (uint32_t)(bits->pending << 1 << (63 - bits->count) >> 32);
    store_le32(bits->out, top << 16 | top >> 16);
    bits->out += (size_t)(bits->count / 16) * 2;
    bits->count %= 16;
}

static void end_frame(struct lzx_writer *writer)
{
    put(&writer->bits, 0, -writer->bits.count % 16);
    *writer->frame_sizes++ = (uint16_t)(writer->bits.out - writer->frame_start);
    writer->bits.out += CODEC_GAP;
    writer->frame_start = writer->bits.out;
}

/* The document omits that an uncompressed block has its size here too. */
static void put_block_header(struct lzx_bits *bits, enum block_type type, size_t size)
{
    put(bits, (uint32_t)type << 24 | (uint32_t)size, 27);
}

struct step {
    uint8_t symbol, extra, extra_bits;
};

static size_t plan_lengths(const uint8_t *old, const uint8_t *new, size_t symbols,
                           struct step *steps)
{
    size_t count = 0;
    for (size_t at = 0, run; at < symbols; at += run) {
        size_t most = LESSER(symbols - at, new[at] ? MAX_SAME : MAX_MANY);
        for (run = 1; run < most && new[at + run] == new[at];)
            run++;
        struct step delta = {(uint8_t)((old[at] + DELTAS - new[at]) % DELTAS), 0, 0};
        if (run < MIN_RUN || (new[at] && !memcmp(old + at, new + at, run))) {
            steps[count++] = delta;
            run = 1;
        } else if (new[at]) {
            steps[count++] = (struct step){SAME, (uint8_t)(run - MIN_RUN), 1};
            steps[count++] = delta;
        } else if (run < MIN_MANY) {
            steps[count++] = (struct step){FEW_ZEROS, (uint8_t)(run - MIN_RUN), 4};
        } else {
            steps[count++] = (struct step){MANY_ZEROS, (uint8_t)(run - MIN_MANY), 5};
        }
    }
    return count;
}

static void put_lengths(struct lzx_bits *bits, const uint8_t *old, const uint8_t *new,
                        size_t symbols)
{
    struct step steps[LZX_MAIN_SYMBOLS];
    size_t count = plan_lengths(old, new, symbols, steps);
    uint32_t counts[PRETREE_SYMBOLS] = {0};
    for (size_t i = 0; i < count; i++)
        counts[steps[i].symbol]++;
    uint8_t lengths[PRETREE_SYMBOLS];
    uint16_t codes[PRETREE_SYMBOLS];
    huffman_lengths(counts, PRETREE_SYMBOLS, PRETREE_LIMIT, lengths);
    huffman_codes(lengths, PRETREE_SYMBOLS, codes);

    for (size_t i = 0; i < PRETREE_SYMBOLS; i++)
        put(bits, lengths[i], 4);
    for (size_t i = 0; i < count; i++) {
        put(bits, codes[steps[i].symbol], lengths[steps[i].symbol]);
        put(bits, steps[i].extra, steps[i].extra_bits);
    }
}

static void put_codes(struct lzx_bits *bits, const struct lzx_writer *writer,
                      const struct codes *codes, size_t block_size)
{
    const struct lzx_lengths *old = &writer->lengths, *new = &codes->lengths;
    put_block_header(bits, codes->type, block_size);
    /* The aligned tree comes first; the document has it last. */
    for (size_t i = 0; codes->type == ALIGNED && i < LZX_ALIGNED_SYMBOLS; i++)
        put(bits, new->aligned[i], 3);
    put_lengths(bits, old->main, new->main, LZX_LITERALS);
    put_lengths(bits, old->main + LZX_LITERALS, new->main + LZX_LITERALS, writer->match_symbols);
    put_lengths(bits, old->length, new->length, LZX_LENGTH_SYMBOLS);
}

static uint32_t plain_aligned_bits(const struct lzx_counts *counts)
{
    uint32_t bits = 0;
    for (size_t i = 0; i < LZX_ALIGNED_SYMBOLS; i++)
        bits += counts->aligned[i] * LZX_ALIGNED_BITS;
    return bits;
}

static void make_codes(const struct lzx_counts *counts, struct codes *codes)
{
    struct lzx_lengths *lengths = &codes->lengths;
    huffman_lengths(counts->main, LZX_MAIN_SYMBOLS, HUFFMAN_MAX_BITS, lengths->main);
    huffman_lengths(counts->length, LZX_LENGTH_SYMBOLS, HUFFMAN_MAX_BITS, lengths->length);
    huffman_lengths(counts->aligned, LZX_ALIGNED_SYMBOLS, ALIGNED_LIMIT, lengths->aligned);

    /* A verbatim block is an aligned one in which the low three bits are their own code. */
    uint32_t coded = huffman_size(counts->aligned, lengths->aligned, LZX_ALIGNED_SYMBOLS);
    codes->type = coded + 3 * LZX_ALIGNED_SYMBOLS < plain_aligned_bits(counts) ? ALIGNED : VERBATIM;
    if (codes->type == VERBATIM)
        memset(lengths->aligned, LZX_ALIGNED_BITS, sizeof lengths->aligned);

    huffman_codes(lengths->main, LZX_MAIN_SYMBOLS, codes->main);
    huffman_codes(lengths->length, LZX_LENGTH_SYMBOLS, codes->length);
    huffman_codes(lengths->aligned, LZX_ALIGNED_SYMBOLS, codes->aligned);
}

static size_t coded_size(const struct lzx_counts *counts, const struct lzx_lengths *lengths)
{
    uint32_t bits = huffman_size(counts->main, lengths->main, LZX_MAIN_SYMBOLS) +
                    huffman_size(counts->length, lengths->length, LZX_LENGTH_SYMBOLS) +
                    huffman_size(counts->aligned, lengths->aligned, LZX_ALIGNED_SYMBOLS) +
                    counts->extra_bits - plain_aligned_bits(counts);
    return bits / 8;
}

static void put_tokens(struct lzx_bits *to, const struct codes *codes, const uint32_t *tokens,
                       size_t count)
{
    const struct lzx_lengths *lengths = &codes->lengths;
    struct lzx_bits bits = *to;
    for (size_t i = 0; i < count; i++) {
        unsigned length = match_length(tokens[i]);
        uint32_t coded = match_offset(tokens[i]);
        if (length == 1) {
            put(&bits, codes->main[coded], lengths->main[coded]);
            continue;
        }
        unsigned slot = lzx_slot(coded), symbol = lzx_main_symbol(slot, length);
        put(&bits, codes->main[symbol], lengths->main[symbol]);
        if (length >= LZX_LONG_LENGTH)
            put(&bits, codes->length[length - LZX_LONG_LENGTH],
                lengths->length[length - LZX_LONG_LENGTH]);

        /* Exactly three extra bits are an aligned symbol too; the document has them plain. */
        unsigned extra_bits = lzx_extra_bits(slot);
        uint32_t extra = coded & ((1u << extra_bits) - 1), low = coded % LZX_ALIGNED_SYMBOLS;
        if (slot < LZX_ALIGNED_SLOT)
            put(&bits, extra, extra_bits);
        else
            put(&bits, extra >> LZX_ALIGNED_BITS << lengths->aligned[low] | codes->aligned[low],
                extra_bits - LZX_ALIGNED_BITS + lengths->aligned[low]);
    }
    *to = bits;
}

/* Writes nothing if a frame would be larger than when stored. */
static bool try_block(struct lzx_writer *writer, const struct lzx_frame *frames, size_t count)
{
    struct lzx_counts counts = {0};
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        lzx_counts_add(&counts, &frames[i].counts);
        size += frames[i].size;
    }
    struct codes codes;
    make_codes(&counts, &codes);

    struct lzx_bits trial = writer->bits;
    put_codes(&trial, writer, &codes, size);
    size_t header_size = (size_t)(trial.out - writer->bits.out);
    for (size_t i = 0; i < count; i++)
        if (coded_size(&frames[i].counts, &codes.lengths) + (i ? 0 : header_size) >=
            frames[i].size + STORED_HEADER_SIZE)
            return false;

    writer->bits = trial;
    writer->lengths = codes.lengths;
    for (size_t i = 0; i < count; i++) {
        put_tokens(&writer->bits, &codes, frames[i].tokens, frames[i].token_count);
        if (frames[i].size == CODEC_BLOCK_SIZE)
            end_frame(writer);
    }
    return true;
}

void lzx_write_frames(struct lzx_writer *writer, const struct lzx_frame *frames, size_t count)
{
    if (count > 1 && try_block(writer, frames, count))
        return;
    for (size_t i = 0; i < count; i++)
        if (!try_block(writer, &frames[i], 1))
            lzx_write_stored(writer, &frames[i]);
}

void lzx_write_stored(struct lzx_writer *writer, const struct lzx_frame *frame)
{
    struct lzx_bits *bits = &writer->bits;
    put_block_header(bits, UNCOMPRESSED, frame->size);
    put(bits, 0, 16 - bits->count);
    for (size_t i = 0; i < LZX_REPEATS; i++, bits->out += 4)
        store_le32(bits->out, GREATER(frame->repeats.offsets[i], 1));
    memcpy(bits->out, frame->data, frame->size);
    bits->out += frame->size;
    /* Decoders disagree on where this byte lies between frames; only a folder's last is odd. */
    if (frame->size % 2)
        *bits->out++ = 0;
    if (frame->size == CODEC_BLOCK_SIZE)
        end_frame(writer);
}

/* Call translation never changes a frame's last bytes, so they can come from the input. */
static void make_seam_codes(const uint8_t *frame_end, struct codes *codes)
{
    struct lzx_counts counts = {0};
    for (const uint8_t *at = frame_end - LZX_SEAM_SIZE; at < frame_end; at++)
        counts.main[*at]++;
    make_codes(&counts, codes);
}

void lzx_writer_start(struct lzx_writer *writer, unsigned window_bits,
                      const struct codec_input *input, const struct codec_output *output)
{
    *writer = (struct lzx_writer){.frame_sizes = output->block_sizes,
                                  .match_symbols = (size_t)lzx_slots(window_bits) * LZX_HEADS};
    writer->frame_start = writer->bits.out = output->data + CODEC_GAP;
    if (input->offset == 0) {
        put(&writer->bits, 1, 1);
        put(&writer->bits, LZX_E8_SIZE, 32);
        return;
    }
    struct codes seam;
    make_seam_codes(input->data, &seam);
    writer->lengths = seam.lengths;
}

void lzx_write_seam(struct lzx_writer *writer, const uint8_t *frame_end)
{
    struct codes seam;
    make_seam_codes(frame_end, &seam);
    put_codes(&writer->bits, writer, &seam, LZX_SEAM_SIZE);
    writer->lengths = seam.lengths;
    for (const uint8_t *at = frame_end - LZX_SEAM_SIZE; at < frame_end; at++)
        put(&writer->bits, seam.main[*at], seam.lengths.main[*at]);
    end_frame(writer);
}

void lzx_writer_end(struct lzx_writer *writer, const struct codec_input *input)
{
    if (input->size % CODEC_BLOCK_SIZE)
        end_frame(writer);
}
