#include "codec/deflate_write.h"

#include "base/bytes.h"
#include "base/mem.h"

enum block_type { FIXED = 1, DYNAMIC };
enum { CODE_LIMIT = 15, FIXED_MAIN_SYMBOLS = 288, FIXED_SLOT_BITS = 5, MOST_BITS = 56 };

/* The precode codes lengths, and three kinds of run. */
enum { SAME = 16, FEW_ZEROS, MANY_ZEROS, PRECODE_SYMBOLS, PRECODE_LIMIT = 7, MIN_PRECODE = 4 };
enum { MIN_RUN = 3, MAX_SAME = 6, MIN_MANY = 11, MAX_MANY = 138 };

struct bits {
    uint8_t *out;
    uint64_t pending;
    unsigned count;
};

struct lengths {
    uint8_t main[FIXED_MAIN_SYMBOLS], slots[DEFLATE_SLOTS];
};

struct step {
    uint8_t symbol, extra, extra_bits;
};

/* Up to MOST_BITS. They fill bytes from the bottom. */
ALWAYS_INLINE void put(struct bits *bits, uint64_t value, unsigned count)
{
    bits->pending |= value << bits->count;
    bits->count += count;
    store_le64(bits->out, bits->pending);
    bits->out += bits->count / 8;
    bits->pending >>= bits->count & ~7u;
    bits->count %= 8;
}

static size_t bits_since(const struct bits *bits, const uint8_t *start)
{
    return (size_t)(bits->out - start) * 8 + bits->count;
}

/* Codes, unlike numbers, are sent from their highest bit. */
static void make_codes(const uint8_t *lengths, size_t symbols, uint16_t *codes)
{
    huffman_codes(lengths, symbols, codes);
    for (size_t i = 0; i < symbols; i++) {
        unsigned code = __builtin_bswap16(codes[i]);
        code = (code & 0x0F0F) << 4 | (code >> 4 & 0x0F0F);
        code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
        code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
        codes[i] = (uint16_t)(code >> (16 - lengths[i]));
    }
}

static size_t plan_lengths(const uint8_t *lengths, size_t symbols, struct step *steps)
{
    size_t count = 0;
    for (size_t at = 0, run; at < symbols; at += run) {
        uint8_t length = lengths[at];
        run = 1;
        /* Most lengths begin no run, and one test that is seldom true is quicker than the loop. */
        if (at + MIN_RUN > symbols || ((lengths[at + 1] ^ length) | (lengths[at + 2] ^ length))) {
            steps[count++] = (struct step){length, 0, 0};
            continue;
        }
        size_t most = !length ? MAX_MANY : at && lengths[at - 1] == length ? MAX_SAME : 1;
        while (run < most && at + run < symbols && lengths[at + run] == length)
            run++;
        if (run < MIN_RUN) {
            steps[count++] = (struct step){length, 0, 0};
            run = 1;
        } else if (length) {
            steps[count++] = (struct step){SAME, (uint8_t)(run - MIN_RUN), 2};
        } else if (run < MIN_MANY) {
            steps[count++] = (struct step){FEW_ZEROS, (uint8_t)(run - MIN_RUN), 3};
        } else {
            steps[count++] = (struct step){MANY_ZEROS, (uint8_t)(run - MIN_MANY), 7};
        }
    }
    return count;
}

static void put_steps(struct bits *bits, const struct step *steps, size_t count)
{
    static const uint8_t order[PRECODE_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                   11, 4,  12, 3, 13, 2, 14, 1, 15};
    uint32_t counts[PRECODE_SYMBOLS] = {0};
    for (size_t i = 0; i < count; i++)
        counts[steps[i].symbol]++;
    uint8_t lengths[PRECODE_SYMBOLS];
    uint16_t codes[PRECODE_SYMBOLS];
    huffman_lengths(counts, PRECODE_SYMBOLS, PRECODE_LIMIT, lengths);
    make_codes(lengths, PRECODE_SYMBOLS, codes);

    size_t sent = PRECODE_SYMBOLS;
    while (sent > MIN_PRECODE && !lengths[order[sent - 1]])
        sent--;
    put(bits, sent - MIN_PRECODE, 4);
    for (size_t i = 0; i < sent; i++)
        put(bits, lengths[order[i]], 3);
    for (const struct step *step = steps; step < steps + count; step++)
        put(bits, codes[step->symbol] | (uint64_t)step->extra << lengths[step->symbol],
            (unsigned)lengths[step->symbol] + step->extra_bits);
}

static void put_lengths(struct bits *bits, const struct lengths *lengths)
{
    size_t main = DEFLATE_MAIN_SYMBOLS, slots = DEFLATE_SLOTS;
    while (!lengths->main[main - 1])
        main--;
    while (!lengths->slots[slots - 1])
        slots--;
    put(bits, main - (DEFLATE_END_SYMBOL + 1), 5);
    put(bits, slots - 1, 5);

    uint8_t all[DEFLATE_MAIN_SYMBOLS + DEFLATE_SLOTS];
    struct step steps[COUNT_OF(all)];
    memcpy(all, lengths->main, main);
    memcpy(all + main, lengths->slots, slots);
    put_steps(bits, steps, plan_lengths(all, main + slots, steps));
}

static void set_fixed(struct lengths *lengths)
{
    memset(lengths->main, 8, sizeof lengths->main);
    memset(lengths->main + 144, 9, 256 - 144);
    memset(lengths->main + 256, 7, 280 - 256);
    memset(lengths->slots, FIXED_SLOT_BITS, sizeof lengths->slots);
}

static size_t coded_bits(const struct deflate_counts *counts, const struct lengths *lengths)
{
    size_t bits = huffman_size(counts->main, lengths->main, DEFLATE_MAIN_SYMBOLS) +
                  huffman_size(counts->slots, lengths->slots, DEFLATE_SLOTS);
    for (unsigned symbol = DEFLATE_END_SYMBOL; symbol < DEFLATE_MAIN_SYMBOLS; symbol++)
        bits += (size_t)counts->main[symbol] * deflate_length_bits(symbol);
    for (unsigned slot = 0; slot < DEFLATE_SLOTS; slot++)
        bits += (size_t)counts->slots[slot] * deflate_slot_bits(slot);
    return bits;
}

/* The rarest symbols get one length, which saves more in the header than it costs after it. */
static void choose_main_lengths(const struct deflate_counts *counts, uint8_t *lengths)
{
    enum { RARE = 3 };
    uint32_t evened[COUNT_OF(counts->main)];
    for (size_t i = 0; i < COUNT_OF(evened); i++)
        evened[i] = GREATER(counts->main[i], RARE) & -(uint32_t)(counts->main[i] != 0);
    huffman_lengths(evened, DEFLATE_MAIN_SYMBOLS, CODE_LIMIT, lengths);
}

/* Picks the cheaper type of block, writes its header and returns the bits that will follow. */
static size_t put_header(struct bits *bits, const struct deflate_part *part, bool is_final,
                         struct lengths *lengths)
{
    struct deflate_counts counts = part->counts;
    counts.main[DEFLATE_END_SYMBOL] = 1;
    struct lengths own = {0};
    choose_main_lengths(&counts, own.main);
    huffman_lengths(counts.slots, DEFLATE_SLOTS, CODE_LIMIT, own.slots);
    set_fixed(lengths);

    struct bits dynamic = *bits;
    put(&dynamic, DYNAMIC << 1 | is_final, 3);
    put_lengths(&dynamic, &own);
    size_t with_own = coded_bits(&counts, &own), with_fixed = coded_bits(&counts, lengths);
    if (bits->count + 3 + with_fixed <= bits_since(&dynamic, bits->out) + with_own) {
        put(bits, FIXED << 1 | is_final, 3);
        return with_fixed;
    }
    *bits = dynamic;
    *lengths = own;
    return with_own;
}

struct token_codes {
    uint32_t heads[TOKEN_HEADS]; /* with a length's extra bits */
    uint32_t head_bits[TOKEN_HEADS];
    uint32_t slots[TOKEN_SLOTS]; /* less the slot's base: adding an offset gives its extra bits */
    uint32_t slot_bits[TOKEN_SLOTS], offset_bits[TOKEN_SLOTS]; /* without and with extra bits */
    uint16_t main[FIXED_MAIN_SYMBOLS];
};

/* The last symbol stands for the longest length, and takes that head from the symbol before it. */
static void make_length_heads(const struct lengths *lengths, struct token_codes *codes)
{
    unsigned first = DEFLATE_LITERALS;
    for (unsigned symbol = DEFLATE_END_SYMBOL + 1; symbol < DEFLATE_MAIN_SYMBOLS; symbol++) {
        const unsigned extra_bits = deflate_length_bits(symbol), bits = lengths->main[symbol];
        for (uint32_t extra = 0; bits && extra < 1u << extra_bits; extra++) {
            codes->heads[first + extra] = codes->main[symbol] | extra << bits;
            codes->head_bits[first + extra] = bits + extra_bits;
        }
        first = LESSER(first + (1u << extra_bits), TOKEN_HEADS - 1);
    }
}

static void make_token_codes(const struct lengths *lengths, struct token_codes *codes)
{
    make_codes(lengths->main, FIXED_MAIN_SYMBOLS, codes->main);
    uint16_t slots[DEFLATE_SLOTS];
    make_codes(lengths->slots, DEFLATE_SLOTS, slots);
    for (size_t i = 0; i < DEFLATE_LITERALS; i++) {
        codes->heads[i] = codes->main[i];
        codes->head_bits[i] = lengths->main[i];
    }
    make_length_heads(lengths, codes);
    for (unsigned slot = 0; slot < DEFLATE_SLOTS; slot++) {
        codes->slots[slot] = slots[slot] - (deflate_slot_base(slot) << lengths->slots[slot]);
        codes->slot_bits[slot] = lengths->slots[slot];
        codes->offset_bits[slot] = lengths->slots[slot] + deflate_slot_bits(slot);
    }
}

struct code {
    uint64_t value;
    unsigned count;
};

ALWAYS_INLINE struct code code_of(const struct token_codes *codes, uint32_t token)
{
    size_t head = token % TOKEN_HEADS, slot = token_slot(token);
    uint64_t offset = codes->slots[slot] + (token >> TOKEN_OFFSET_SHIFT << codes->slot_bits[slot]);
    return (struct code){codes->heads[head] | offset << codes->head_bits[head],
                         codes->head_bits[head] + codes->offset_bits[slot]};
}

/* The value is of use only if the count is at most MOST_BITS. */
ALWAYS_INLINE struct code code_of_two(const struct token_codes *codes, const uint32_t *tokens)
{
    struct code first = code_of(codes, tokens[0]), second = code_of(codes, tokens[1]);
    return (struct code){first.value | second.value << first.count, first.count + second.count};
}

ALWAYS_INLINE void put_tokens(struct bits *to, const struct deflate_part *part,
                              const struct token_codes *codes)
{
    struct bits bits = *to;
    for (const uint32_t *at = part->tokens, *end = at + part->token_count; at < end; at++) {
        for (; end - at > 4; at += 4) {
            struct code first = code_of_two(codes, at), second = code_of_two(codes, at + 2);
            if (first.count > MOST_BITS || second.count > MOST_BITS)
                break;
            put(&bits, first.value, first.count);
            put(&bits, second.value, second.count);
        }
        struct code code = code_of(codes, *at);
        put(&bits, code.value, code.count);
    }
    *to = bits;
}

WITH_AVX2 static void put_tokens_avx2(struct bits *bits, const struct deflate_part *part,
                                      const struct token_codes *codes)
{
    put_tokens(bits, part, codes);
}

size_t deflate_write(enum cpu_kind cpu, const struct deflate_parts *parts, uint8_t *out,
                     size_t room)
{
    struct bits bits = {.out = out};
    for (size_t i = 0; i < parts->count; i++) {
        struct lengths lengths;
        size_t body = put_header(&bits, &parts->at[i], i + 1 == parts->count, &lengths);
        if (bits_since(&bits, out) + body > room * 8)
            return 0;
        struct token_codes codes = {0};
        make_token_codes(&lengths, &codes);
        if (cpu == CPU_AVX2)
            put_tokens_avx2(&bits, &parts->at[i], &codes);
        else
            put_tokens(&bits, &parts->at[i], &codes);
        put(&bits, codes.main[DEFLATE_END_SYMBOL], lengths.main[DEFLATE_END_SYMBOL]);
    }
    return (bits_since(&bits, out) + 7) / 8;
}
