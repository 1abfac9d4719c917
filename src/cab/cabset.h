/*
 * Reads cabinets, from any tool. A set is a row of them in media order, of which neighbours may be
 * joined by a split. It takes them as they are: judging them is verify's job.
 */
#ifndef CAB_CABSET_H
#define CAB_CABSET_H

#include "base/blob.h"
#include "base/map.h"
#include "base/mem.h"
#include "base/pool.h"

enum { CABSET_MAX_ENTRIES = 2000000 }; /* members and folders in all: 20 times a huge package */

struct cabset_folder {
    uint32_t offset, limit; /* its blocks lie between them */
    uint16_t block_count, type;
    size_t chain;
};

struct cabset_member {
    const char *name;
    uint32_t size, offset, date;
    uint16_t folder; /* an index, also for a file that crosses a cut */
    bool from_previous, to_next;

    /* From cabset_join(). */
    bool is_whole;               /* every cabinet that it needs is there, and joined */
    struct cabset_member *start; /* the same file's entry in the first cabinet that lists it */
    uint32_t cabinet, last_cabinet;

    uint32_t packed_size; /* from cabset_survey(): its share of the blocks */
    size_t owner;         /* for the caller's use; NO_INDEX at first */
};

struct cabset_cabinet {
    const struct blob *blob; /* NULL for a gap in the row */
    const char *damage;      /* why the header cannot be read; then there are no entries */
    uint32_t stated_size;
    uint16_t set_id, index;
    const char *previous, *next; /* szCabinetPrev and szCabinetNext, or NULL */
    uint16_t header_reserve;
    uint8_t block_reserve;
    struct cabset_folder *folders;
    struct cabset_member *members;
    size_t folder_count, member_count;
    size_t incoming, outgoing; /* members that cross the cut before it, and the cut after it */

    /* From cabset_join(). */
    bool lists_agree; /* it takes up just the files that the one before hands on */
    bool is_joined;   /* and follows that one in setID and iCabinet too */

    /* From cabset_survey(), of the cut after it. */
    bool is_cut_in_block;
    uint64_t cut_block_offset; /* where that block's bytes start in the folder */
};

enum cabset_fault {
    FAULT_STRUCTURE, /* this and the next end the reading of a chain */
    FAULT_CHECKSUM,
    FAULT_SHORT_BLOCK,
    FAULT_LONG_BLOCK,
    FAULT_CUT_BETWEEN_BLOCKS,
    FAULT_COUNT,
};

struct cabset_place {
    bool is_set;
    uint16_t folder, block;
    uint32_t cabinet;
};

/* A folder, together with its continuations in later cabinets. */
struct folder_chain {
    size_t cabinet, last_cabinet;
    uint16_t folder, type;
    bool lacks_start, lacks_end;    /* it crosses a cut that could not be joined */
    struct cabset_member **members; /* by offset; a crossing file only once */
    size_t member_count;

    /* From cabset_survey(). */
    uint64_t size; /* what its blocks expand to, as far as they can be read */
    struct cabset_place faults[FAULT_COUNT]; /* the first of each kind */

    /* From cabset_compare_readings(): the first member on whose bytes decoders differ, or NULL. */
    const struct cabset_member *disputed;
};

/* All zeros is an empty set. */
struct cabset {
    VEC(struct cabset_cabinet) cabinets;
    VEC(struct folder_chain) chains;
    size_t entry_count;
    struct arena arena;
};

/* Appends a cabinet and reads its header. `blob` may be NULL. Damage is noted, and no failure. */
bool cabset_add(struct cabset *set, const struct blob *blob, struct error *err);

/* Once, after the last cabset_add(). */
bool cabset_join(struct cabset *set, struct error *err);
void cabset_free(struct cabset *set);

/* Walks every block and tests its checksum, without expanding it. */
bool cabset_survey(struct cabset *set, struct pool *pool, struct error *err);

/*
 * After a survey, finds the LZX chains that Microsoft's decoder and others expand to different
 * bytes. Only a chain of over 368 MiB from another encoder or from release 0.1 is expanded for
 * that.
 */
bool cabset_compare_readings(struct cabset *set, struct pool *pool, struct error *err);

/* "none", "MSZIP", "LZX", "Quantum" or "mixed"; NULL when there is no telling. */
const char *cabset_method(const struct cabset_cabinet *cabinet);

/* The calls for one member come in order on one thread, with no other member's between them. */
struct cabset_visitor {
    bool (*wants)(void *context, const struct cabset_member *member);
    bool (*begin)(void *context, const struct cabset_member *member, unsigned thread,
                  struct error *err);
    bool (*data)(void *context, const struct cabset_member *member, unsigned thread,
                 const uint8_t *data, size_t size, struct error *err);
    bool (*end)(void *context, const struct cabset_member *member, unsigned thread,
                struct error *err);

    /* A chain could not be expanded, for the reason in `err`. True goes on; NULL never does. */
    bool (*damaged)(void *context, size_t chain, struct error *err);
    void *context;
    bool expands_all; /* every block that the survey passed, wanted or not */
};

/* Expands the wanted members that are whole, chains in parallel and in constant memory. */
bool cabset_unpack(const struct cabset *set, const struct cabset_visitor *visitor,
                   struct pool *pool, struct error *err);

#endif
