/*
 * The bytes of .cabgen-state. Integers are little-endian, texts end in NUL, and each list starts
 * with a 32-bit count:
 *
 *   magic, version, results, outputs, revision of the facts, files, cabinets, folders, hash
 *
 * Each output, file and cabinet ends in the index of its result. Version 1 has neither the results
 * nor those indexes.
 */
#include "state/state.h"

#include "base/bytes.h"
#include "base/text.h"
#include "cabfmt/cabfmt.h"
#include "state/migrate.h"

#include <stdio.h>

static const char MAGIC[] = "cabgen-state";

enum {
    FORMAT_VERSION = 2,
    IS_FONT = 1,
    IS_ASSEMBLY = 2,
    HAS_VALID_CHECKSUM = 4,
    IS_STALE = 8,
    LEAST_CHUNK_RECORD = 44,
    MOST_CHUNK_BLOCKS = 1024, /* 32 MiB; it bounds the buffer that checking a chunk takes */
};

#define NO_CABINET UINT32_MAX

static void add_text(struct buf *out, const char *text)
{
    buf_add(out, text, strlen(text) + 1);
}

static void add_hash(struct buf *out, struct hash hash)
{
    buf_add(out, hash.bytes, sizeof hash.bytes);
}

static void take_bytes(struct cursor *in, void *to, size_t size)
{
    const uint8_t *bytes = cursor_take(in, size);
    if (bytes)
        memcpy(to, bytes, size);
}

static struct hash take_hash(struct cursor *in)
{
    struct hash hash = {{0}};
    take_bytes(in, hash.bytes, sizeof hash.bytes);
    return hash;
}

/* The state must not lead a run to read or remove anything outside the output. */
static const char *take_output_path(struct cursor *in, struct arena *arena, struct error *err)
{
    const char *path = cursor_text(in);
    for (const char *part = path; part; part = strchr(part, '/') ? strchr(part, '/') + 1 : NULL)
        if (strspn(part, ".") == strcspn(part, "/") ||
            text_starts_with(part, PUBLISH_HIDDEN_PREFIX))
            in->overrun = true;
    return arena_text(arena, path, err);
}

static void add_result(struct buf *out, const struct state_result *result)
{
    add_text(out, result->name);
    buf_add_u8(out, result->is_output);
}

static bool take_result(struct cursor *in, struct state *state, struct error *err)
{
    struct state_result result = {.name = arena_text(&state->arena, cursor_text(in), err)};
    result.is_output = cursor_u8(in);
    return result.name && VEC_PUSH(&state->results, result, err);
}

/* A state without results is of version 1, or has no record that could name one. */
static size_t take_result_index(struct cursor *in, const struct state *state)
{
    size_t index = state->results.count ? cursor_le32(in) : 0;
    in->overrun |= index && index >= state->results.count;
    return index;
}

static void add_output(struct buf *out, const struct state_output *output)
{
    add_text(out, output->path);
    buf_add_u8(out, output->is_cabinet);
    buf_add_le64(out, output->size);
    add_hash(out, output->hash);
    buf_add_le32(out, (uint32_t)output->result);
}

static bool take_output(struct cursor *in, struct state *state, struct error *err)
{
    struct state_output output = {.path = take_output_path(in, &state->arena, err)};
    output.is_cabinet = cursor_u8(in);
    output.size = cursor_le64(in);
    output.hash = take_hash(in);
    output.result = take_result_index(in, state);
    return output.path && VEC_PUSH(&state->outputs, output, err);
}

static void add_file(struct buf *out, const struct state_file *file)
{
    const struct file_facts *facts = file->facts;
    add_text(out, file->path);
    buf_add_le64(out, file->size);
    add_hash(out, file->stamp);
    add_hash(out, file->member_key);
    add_hash(out, facts->content);
    buf_add(out, facts->md5, sizeof facts->md5);
    add_text(out, facts->version);
    add_text(out, facts->language);
    buf_add_u8(out,
               (uint8_t)((facts->is_font ? IS_FONT : 0) | (facts->is_assembly ? IS_ASSEMBLY : 0) |
                         (facts->has_valid_checksum ? HAS_VALID_CHECKSUM : 0) |
                         (file->facts_are_stale ? IS_STALE : 0)));
    buf_add_le32(out, (uint32_t)file->result);
}

static bool take_file(struct cursor *in, struct state *state, struct error *err)
{
    struct file_facts *facts = arena_new(&state->arena, 1, sizeof *facts, err);
    if (!facts)
        return false;
    struct state_file file = {arena_text(&state->arena, cursor_text(in), err), .facts = facts};
    file.size = cursor_le64(in);
    file.stamp = take_hash(in);
    file.member_key = take_hash(in);
    facts->content = take_hash(in);
    take_bytes(in, facts->md5, sizeof facts->md5);
    snprintf(facts->version, sizeof facts->version, "%s", cursor_text(in));
    snprintf(facts->language, sizeof facts->language, "%s", cursor_text(in));
    uint8_t flags = cursor_u8(in);
    facts->is_font = flags & IS_FONT;
    facts->is_assembly = flags & IS_ASSEMBLY;
    facts->has_valid_checksum = flags & HAS_VALID_CHECKSUM;
    file.facts_are_stale = flags & IS_STALE;
    file.result = take_result_index(in, state);
    return file.path && VEC_PUSH(&state->files, file, err);
}

static void add_cabinet(struct buf *out, const struct state_cabinet *cabinet)
{
    add_text(out, cabinet->name);
    add_text(out, cabinet->path);
    buf_add_u8(out, cabinet->is_stream);
    buf_add_le64(out, cabinet->cap);
    buf_add_le64(out, cabinet->disk_cap);
    buf_add_le32(out, cabinet->header_size);
    buf_add_le32(out, cabinet->data_size);
    add_hash(out, cabinet->header);
    add_hash(out, cabinet->key);
    buf_add_le32(out, (uint32_t)cabinet->result);
}

static bool take_cabinet(struct cursor *in, struct state *state, struct error *err)
{
    struct state_cabinet cabinet = {.name = arena_text(&state->arena, cursor_text(in), err)};
    cabinet.path = cabinet.name ? take_output_path(in, &state->arena, err) : NULL;
    cabinet.is_stream = cursor_u8(in);
    cabinet.cap = cursor_le64(in);
    cabinet.disk_cap = cursor_le64(in);
    cabinet.header_size = cursor_le32(in);
    cabinet.data_size = cursor_le32(in);
    cabinet.header = take_hash(in);
    cabinet.key = take_hash(in);
    cabinet.result = take_result_index(in, state);
    return cabinet.path && VEC_PUSH(&state->cabinets, cabinet, err);
}

static void add_folder(struct buf *out, const struct state_folder *folder)
{
    add_hash(out, folder->key);
    buf_add_le32(out, (uint32_t)folder->block_count);
    for (size_t i = 0; i < folder->block_count; i++)
        buf_add_le16(out, folder->blocks[i]);
    buf_add_le32(out, (uint32_t)folder->chunk_count);
    for (size_t i = 0; i < folder->chunk_count; i++) {
        const struct state_chunk *chunk = &folder->chunks[i];
        add_hash(out, chunk->key);
        add_hash(out, chunk->packed);
        buf_add_le32(out, chunk->block_count);
        buf_add_le32(out, chunk->cabinet == NO_INDEX ? NO_CABINET : (uint32_t)chunk->cabinet);
        buf_add_le32(out, chunk->offset);
    }
}

/* A count of records that the rest of the file can hold, else 0 and an overrun. */
static size_t take_count(struct cursor *in, size_t record_size)
{
    size_t count = cursor_le32(in);
    in->overrun |= count > cursor_left(in) / record_size;
    return in->overrun ? 0 : count;
}

static void take_chunks(struct cursor *in, const struct state *state, struct state_folder *folder)
{
    size_t block = 0;
    for (size_t i = 0; i < folder->chunk_count && !in->overrun; i++) {
        struct state_chunk *chunk = &folder->chunks[i];
        chunk->key = take_hash(in);
        chunk->packed = take_hash(in);
        chunk->block_count = cursor_le32(in);
        uint32_t cabinet = cursor_le32(in);
        chunk->cabinet = cabinet == NO_CABINET ? NO_INDEX : cabinet;
        chunk->offset = cursor_le32(in);
        chunk->blocks = folder->blocks + block;
        in->overrun |= (cabinet != NO_CABINET && cabinet >= state->cabinets.count) ||
                       chunk->block_count == 0 || chunk->block_count > MOST_CHUNK_BLOCKS ||
                       chunk->block_count > folder->block_count - block;
        for (size_t k = 0; k < chunk->block_count && !in->overrun; k++, block++) {
            in->overrun = chunk->blocks[k] == 0 || chunk->blocks[k] > CAB_MAX_PACKED_BLOCK;
            chunk->size += CAB_BLOCK_HEADER_SIZE + (uint32_t)chunk->blocks[k];
        }
    }
    in->overrun |= block != folder->block_count;
}

static bool take_folder(struct cursor *in, struct state *state, struct error *err)
{
    struct state_folder folder = {.key = take_hash(in)};
    folder.block_count = take_count(in, sizeof *folder.blocks);
    folder.blocks = arena_new(&state->arena, folder.block_count, sizeof *folder.blocks, err);
    if (!folder.blocks)
        return false;
    for (size_t i = 0; i < folder.block_count; i++)
        folder.blocks[i] = cursor_le16(in);
    folder.chunk_count = take_count(in, LEAST_CHUNK_RECORD);
    folder.chunks = arena_new(&state->arena, folder.chunk_count, sizeof *folder.chunks, err);
    if (!folder.chunks)
        return false;
    take_chunks(in, state, &folder);
    return VEC_PUSH(&state->folders, folder, err);
}

bool state_render(const struct state *state, struct buf *out, struct error *err)
{
    add_text(out, MAGIC);
    buf_add_le32(out, FORMAT_VERSION);
    buf_add_le32(out, (uint32_t)state->results.count);
    for (size_t i = 0; i < state->results.count; i++)
        add_result(out, &state->results.at[i]);
    buf_add_le32(out, (uint32_t)state->outputs.count);
    for (size_t i = 0; i < state->outputs.count; i++)
        add_output(out, &state->outputs.at[i]);
    buf_add_le32(out, META_REVISION);
    buf_add_le32(out, (uint32_t)state->files.count);
    for (size_t i = 0; i < state->files.count; i++)
        add_file(out, &state->files.at[i]);
    buf_add_le32(out, (uint32_t)state->cabinets.count);
    for (size_t i = 0; i < state->cabinets.count; i++)
        add_cabinet(out, &state->cabinets.at[i]);
    buf_add_le32(out, (uint32_t)state->folders.count);
    for (size_t i = 0; i < state->folders.count; i++)
        add_folder(out, &state->folders.at[i]);
    add_hash(out, hash_of(out->data, out->size));
    return buf_ok(out, err);
}

static bool take_list(struct cursor *in, struct state *state,
                      bool (*take)(struct cursor *, struct state *, struct error *),
                      struct error *err)
{
    for (uint32_t left = cursor_le32(in); left && !in->overrun; left--)
        if (!take(in, state, err))
            return false;
    return true;
}

bool state_parse(struct state *state, const uint8_t *bytes, size_t size, struct error *err)
{
    size_t body = size - LESSER(size, sizeof(struct hash));
    struct cursor in = cursor_over(bytes, body), seal = cursor_over(bytes, size);
    cursor_seek(&seal, body);
    uint32_t version = strcmp(cursor_text(&in), MAGIC) == 0 ? cursor_le32(&in) : 0;
    if (version == 0 || version > FORMAT_VERSION ||
        !hash_equal(take_hash(&seal), hash_of(bytes, body)))
        return FAIL_DAMAGED(err, STATE_NAME ": it is damaged, or from a later cabgen");

    if ((version > 1 && !take_list(&in, state, take_result, err)) ||
        !take_list(&in, state, take_output, err))
        return false;
    bool facts_hold = cursor_le32(&in) == META_REVISION;
    if (!take_list(&in, state, take_file, err) || !take_list(&in, state, take_cabinet, err) ||
        !take_list(&in, state, take_folder, err))
        return false;
    if (in.overrun || cursor_left(&in))
        return FAIL_DAMAGED(err, STATE_NAME ": it is damaged");
    if (!state->results.count && !migrate_to_results(state, err))
        return false;
    /* Their content hashes still tell what has changed, and whether the input has them. */
    for (size_t i = 0; !facts_hold && i < state->files.count; i++)
        state->files.at[i].facts_are_stale = true;
    return true;
}
