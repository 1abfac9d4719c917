#include "cabfmt/cabfmt.h"

#include "base/bytes.h"
#include "base/calendar.h"
#include "base/mem.h"

const char *cab_method_name(uint16_t type)
{
    static const char *const names[] = {"none", "MSZIP", "Quantum", "LZX"};
    return (type & CAB_METHOD_MASK) < COUNT_OF(names) ? names[type & CAB_METHOD_MASK] : NULL;
}

uint32_t cab_block_checksum(const uint8_t *payload, uint16_t size, uint16_t expanded)
{
    /* The sum is the XOR of 32-bit words, so wider lanes fold to the same value. */
    uint64_t lanes[4] = {0};
    size_t at = 0;
    for (; at + sizeof lanes <= size; at += sizeof lanes)
        for (size_t i = 0; i < COUNT_OF(lanes); i++)
            lanes[i] ^= load_le64(payload + at + i * sizeof *lanes);
    uint64_t wide = lanes[0] ^ lanes[1] ^ lanes[2] ^ lanes[3];
    uint32_t sum = (uint32_t)(wide ^ wide >> 32);
    for (; at + sizeof sum <= size; at += sizeof sum)
        sum ^= load_le32(payload + at);

    /* The format takes the last one to three bytes in big-endian order. */
    uint32_t tail = 0;
    for (; at < size; at++)
        tail = tail << 8 | payload[at];
    return sum ^ tail ^ size ^ (uint32_t)expanded << 16;
}

void cab_seal_block(uint8_t *block, uint16_t size, uint16_t expanded)
{
    store_le32(block, cab_block_checksum(block + CAB_BLOCK_HEADER_SIZE, size, expanded));
    store_le16(block + 4, size);
    store_le16(block + 6, expanded);
}

enum { DOS_FIRST_YEAR = 1980 };

uint32_t cab_date_from_unix(int64_t seconds)
{
    const int64_t first = 315532800, last = 4354819198; /* 1980-01-01, 2107-12-31 23:59:58 */
    struct calendar_date at = calendar_from_unix(seconds < first ? first : LESSER(seconds, last));
    uint32_t day = (uint32_t)((at.year - DOS_FIRST_YEAR) << 9 | at.month << 5 | at.day);
    return day << 16 | (uint32_t)(at.hour << 11 | at.minute << 5 | at.second / 2);
}

int64_t cab_date_to_unix(uint32_t date)
{
    return calendar_to_unix((struct calendar_date){
        .year = (int)(date >> 25) + DOS_FIRST_YEAR,
        .month = (int)(date >> 21 & 15),
        .day = (int)(date >> 16 & 31),
        .hour = (int)(date >> 11 & 31),
        .minute = (int)(date >> 5 & 63),
        .second = (int)(date & 31) * 2,
    });
}
