#include "product/signer.h"

#include "cabfmt/cabfmt.h"

/* A signed cabinet reserves 20 bytes of its header, which say where the signature lies. */
enum {
    RESERVE_SIZE = 20,
    RESERVE_AT = CAB_HEADER_SIZE + CAB_RESERVE_SIZES_SIZE,
    AT_OFFSET = RESERVE_AT + 4,
    AT_SIZE = RESERVE_AT + 8,
};

/* Tags of DER. The last two mark a structure's optional parts. */
enum { INTEGER = 2, OCTETS = 4, OID = 6, SEQUENCE = 0x30, SET = 0x31, FIRST = 0xA0, SECOND = 0xA1 };

bool signer_locate(const struct blob *cabinet, uint64_t *offset, uint64_t *size, struct error *err)
{
    uint8_t header[RESERVE_AT + RESERVE_SIZE];
    *offset = *size = 0;
    if (cabinet->size < sizeof header)
        return true;
    if (!blob_read(cabinet, 0, header, sizeof header, err))
        return false;
    uint64_t start = load_le32(header + AT_OFFSET), length = load_le32(header + AT_SIZE);
    if ((load_le16(header + CAB_AT_FLAGS) & CAB_HAS_RESERVE) &&
        load_le16(header + CAB_HEADER_SIZE) == RESERVE_SIZE && start >= sizeof header &&
        start + length <= cabinet->size) {
        *offset = start;
        *size = length;
    }
    return true;
}

static bool comes_next(struct cursor cursor, uint8_t tag)
{
    return cursor_u8(&cursor) == tag && !cursor.overrun;
}

/* The content of the next value. After any fault, it and `from` are both overrun. */
static struct cursor take(struct cursor *from, uint8_t tag)
{
    enum { LONG_FORM = 0x80, MOST_LENGTH_BYTES = 4 };
    bool has_tag = cursor_u8(from) == tag;
    uint32_t size = cursor_u8(from);
    if (size & LONG_FORM) {
        uint32_t count = size - LONG_FORM;
        from->overrun |= count == 0 || count > MOST_LENGTH_BYTES;
        for (size = 0; count && !from->overrun; count--)
            size = size << 8 | cursor_u8(from);
    }
    const uint8_t *content = cursor_take(from, size);
    from->overrun |= !has_tag;
    if (from->overrun)
        return (struct cursor){.overrun = true};
    return cursor_over(content, size);
}

static bool same_value(struct cursor a, struct cursor b)
{
    return !a.overrun && !b.overrun && a.size == b.size && memcmp(a.data, b.data, a.size) == 0;
}

/* A signature carries a chain of certificates, and names the signer's by issuer and number. */
static bool find_certificate(struct cursor chain, struct cursor id, struct cursor *found)
{
    struct cursor issuer = take(&id, SEQUENCE), number = take(&id, INTEGER);
    while (comes_next(chain, SEQUENCE)) {
        size_t start = chain.at;
        struct cursor certificate = take(&chain, SEQUENCE), fields = take(&certificate, SEQUENCE);
        if (comes_next(fields, FIRST))
            take(&fields, FIRST);
        bool has_number = same_value(take(&fields, INTEGER), number);
        take(&fields, SEQUENCE);
        if (has_number && same_value(take(&fields, SEQUENCE), issuer)) {
            *found = cursor_over(chain.data + start, chain.at - start);
            return true;
        }
    }
    return false;
}

/* Steps into a ContentInfo: a type, and then a sequence of that type. */
static struct cursor take_content(struct cursor *from)
{
    struct cursor info = take(from, SEQUENCE);
    take(&info, OID);
    struct cursor wrapped = take(&info, FIRST);
    return take(&wrapped, SEQUENCE);
}

bool signer_parse(const uint8_t *signature, size_t size, struct signer *signer)
{
    struct cursor whole = cursor_over(signature, size), signed_data = take_content(&whole);
    take(&signed_data, INTEGER);
    take(&signed_data, SET);

    /* What was signed is a description of the file, and its digest after the algorithm. */
    struct cursor content = take_content(&signed_data);
    take(&content, SEQUENCE);
    struct cursor digest = take(&content, SEQUENCE);
    take(&digest, SEQUENCE);
    signer->digest = take(&digest, OCTETS);

    struct cursor chain = take(&signed_data, FIRST);
    if (comes_next(signed_data, SECOND))
        take(&signed_data, SECOND);
    struct cursor signers = take(&signed_data, SET), first = take(&signers, SEQUENCE);
    take(&first, INTEGER);
    return signer->digest.size &&
           find_certificate(chain, take(&first, SEQUENCE), &signer->certificate);
}
