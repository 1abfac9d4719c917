#include "db/cell_encoder.h"

#include "base/text.h"
#include "db/msi.h"

bool cell_encoder_open(struct cell_encoder *encoder, const struct db *db, unsigned number,
                       struct error *err)
{
    bool is_as_read = db->msi && db->msi->strings.count > 1 &&
                      charset_effective(number) == charset_effective(db->read_codepage);
    encoder->originals = is_as_read ? &db->msi->strings : NULL;
    return is_as_read ? charset_open_input(&encoder->charset, number, err)
                      : charset_open(&encoder->charset, number, err);
}

bool cell_encode(struct cell_encoder *encoder, const char *text, struct error *err)
{
    uint32_t id = encoder->originals ? strings_id(encoder->originals, text) : 0;
    if (!id)
        return charset_encode(&encoder->charset, text, err);
    buf_cut(&encoder->charset.bytes, 0);
    strings_add_bytes(encoder->originals, id, &encoder->charset.bytes);
    return buf_ok(&encoder->charset.bytes, err);
}

bool cell_is_flagged(const struct cell_encoder *encoder, const char *text)
{
    enum { JAPANESE = 932, SIMPLIFIED_CHINESE = 936, KOREAN = 949, TRADITIONAL_CHINESE = 950 };
    uint32_t id = encoder->originals ? strings_id(encoder->originals, text) : 0;
    if (id)
        return strings_is_flagged(encoder->originals, id);
    unsigned page = encoder->charset.number;
    return (page == JAPANESE || page == SIMPLIFIED_CHINESE || page == KOREAN ||
            page == TRADITIONAL_CHINESE) &&
           encoder->charset.bytes.size > text_utf16_length(text);
}
