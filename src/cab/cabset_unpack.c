/* Deals the bytes of each chain out to its members. */
#include "cab/cabset.h"

#include "base/spill_buffer.h"
#include "cab/cabset_blocks.h"

struct unpack {
    const struct cabset *set;
    const struct cabset_visitor *visitor;
    struct pool *pool;
};

/*
 * Members whose bytes overlap form a group. A group of one is streamed; a larger one is held, and
 * then played to each of its members, so a chain is expanded once however many aliases it has.
 */
struct dealer {
    const struct unpack *unpack;
    unsigned thread;
    struct cabset_walk walk;
    VEC(const struct cabset_member *) wanted; /* by offset, without empty ones */
    size_t first, last;                       /* the open group; equal when there is none */
    uint64_t at, group_end;
    struct spill_buffer spill;
    const struct cabset_member *member; /* the one that is taking bytes */
    bool visitor_failed;
};

static uint64_t end_of(const struct cabset_member *member)
{
    return (uint64_t)member->offset + member->size;
}

static bool is_wanted(const struct unpack *unpack, const struct folder_chain *chain,
                      const struct cabset_member *member)
{
    const struct cabset_visitor *visitor = unpack->visitor;
    return member->is_whole && visitor->wants(visitor->context, member) &&
           (!visitor->expands_all || member->size == 0 || end_of(member) <= chain->size);
}

static uint64_t bytes_needed(const struct unpack *unpack, const struct folder_chain *chain)
{
    if (unpack->visitor->expands_all)
        return chain->size;
    uint64_t size = 0;
    for (size_t i = 0; i < chain->member_count; i++)
        if (chain->members[i]->size && is_wanted(unpack, chain, chain->members[i]))
            size = GREATER(size, end_of(chain->members[i]));
    return size;
}

static bool begin_member(struct dealer *dealer, const struct cabset_member *member,
                         struct error *err)
{
    const struct cabset_visitor *visitor = dealer->unpack->visitor;
    dealer->member = member;
    return pool_go_on(dealer->unpack->pool, dealer->thread, 0, err) &&
           visitor->begin(visitor->context, member, dealer->thread, err);
}

static bool feed_member(void *context, const void *data, size_t size, struct error *err)
{
    const struct dealer *dealer = context;
    const struct cabset_visitor *visitor = dealer->unpack->visitor;
    return pool_go_on(dealer->unpack->pool, dealer->thread, 0, err) &&
           visitor->data(visitor->context, dealer->member, dealer->thread, data, size, err);
}

static bool end_member(const struct dealer *dealer, struct error *err)
{
    const struct cabset_visitor *visitor = dealer->unpack->visitor;
    return visitor->end(visitor->context, dealer->member, dealer->thread, err);
}

static bool is_streamed(const struct dealer *dealer)
{
    return dealer->last - dealer->first == 1;
}

static bool open_group(struct dealer *dealer, struct error *err)
{
    const struct cabset_member *first = dealer->wanted.at[dealer->first];
    dealer->group_end = end_of(first);
    for (; dealer->last < dealer->wanted.count; dealer->last++) {
        const struct cabset_member *member = dealer->wanted.at[dealer->last];
        if (member->offset >= dealer->group_end)
            break;
        dealer->group_end = GREATER(dealer->group_end, end_of(member));
    }
    spill_begin(&dealer->spill, first->name);
    return !is_streamed(dealer) || begin_member(dealer, first, err);
}

static bool close_group(struct dealer *dealer, struct error *err)
{
    if (is_streamed(dealer)) {
        dealer->first++;
        return end_member(dealer, err);
    }
    uint64_t start = dealer->wanted.at[dealer->first]->offset;
    for (; dealer->first < dealer->last; dealer->first++) {
        const struct cabset_member *member = dealer->wanted.at[dealer->first];
        if (!begin_member(dealer, member, err) ||
            !spill_replay(&dealer->spill, member->offset - start, member->size,
                          (struct sink){feed_member, dealer}, err) ||
            !end_member(dealer, err))
            return false;
    }
    return true;
}

static bool deal(struct dealer *dealer, const uint8_t *data, size_t size, struct error *err)
{
    const uint64_t start = dealer->at, end = start + size;
    while (dealer->first < dealer->wanted.count && dealer->at < end) {
        if (dealer->first == dealer->last) {
            dealer->at = dealer->wanted.at[dealer->first]->offset;
            if (dealer->at >= end)
                break;
            if (!open_group(dealer, err))
                return false;
        }
        const uint8_t *piece = data + (dealer->at - start);
        size_t step = (size_t)(LESSER(end, dealer->group_end) - dealer->at);
        if (is_streamed(dealer) ? !feed_member(dealer, piece, step, err)
                                : !spill_add(&dealer->spill, piece, step, err))
            return false;
        dealer->at += step;
        if (dealer->at == dealer->group_end && !close_group(dealer, err))
            return false;
    }
    dealer->at = end;
    return true;
}

static bool take_bytes(void *context, const void *data, size_t size, struct error *err)
{
    struct dealer *dealer = context;
    dealer->visitor_failed = !pool_go_on(dealer->unpack->pool, dealer->thread, size, err) ||
                             !deal(dealer, data, size, err);
    return !dealer->visitor_failed;
}

/* Empty members need no block, so they are served here. */
static bool choose_members(struct dealer *dealer, const struct folder_chain *chain,
                           struct error *err)
{
    for (size_t i = 0; i < chain->member_count; i++) {
        const struct cabset_member *member = chain->members[i];
        if (!is_wanted(dealer->unpack, chain, member))
            continue;
        if (member->size ? !VEC_PUSH(&dealer->wanted, member, err)
                         : !begin_member(dealer, member, err) || !end_member(dealer, err))
            return false;
    }
    return true;
}

static bool expand_chain(struct dealer *dealer, size_t index, struct error *err)
{
    const struct unpack *unpack = dealer->unpack;
    const struct folder_chain *chain = &unpack->set->chains.at[index];
    if (cab_expand(chain->type, bytes_needed(unpack, chain), cabset_walk_blocks(&dealer->walk),
                   (struct sink){take_bytes, dealer}, err))
        return true;
    if (dealer->visitor_failed || err->kind != ERROR_DAMAGED)
        return false;
    if (unpack->visitor->damaged)
        return unpack->visitor->damaged(unpack->visitor->context, index, err);
    struct error cause = *err;
    return FAIL_DAMAGED(err, "%s: %s; get an undamaged copy",
                        unpack->set->cabinets.at[dealer->walk.place.cabinet].blob->name,
                        cause.text);
}

static bool unpack_chain(void *context, size_t index, unsigned thread, struct error *err)
{
    struct dealer dealer = {.unpack = context, .thread = thread};
    const struct cabset *set = dealer.unpack->set;
    cabset_walk_begin(&dealer.walk, set, &set->chains.at[index]);
    bool ok =
        choose_members(&dealer, &set->chains.at[index], err) && expand_chain(&dealer, index, err);
    cabset_walk_end(&dealer.walk);
    spill_free(&dealer.spill);
    free(dealer.wanted.at);
    return ok;
}

bool cabset_unpack(const struct cabset *set, const struct cabset_visitor *visitor,
                   struct pool *pool, struct error *err)
{
    struct unpack unpack = {set, visitor, pool};
    uint64_t total = 0;
    for (size_t i = 0; i < set->chains.count; i++)
        total += bytes_needed(&unpack, &set->chains.at[i]);
    return pool_each(pool, set->chains.count, unpack_chain, &unpack, "Expanding", total, err);
}
