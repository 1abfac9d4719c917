/* libmd is the judge. */
#include "codec_samples.h"
#include "meta/md5.h"

#include <md5.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void assert_sum(const uint8_t *data, size_t size, const uint8_t *sum)
{
    MD5_CTX judge;
    uint8_t expected[MD5_SIZE];
    MD5Init(&judge);
    MD5Update(&judge, data, size);
    MD5Final(expected, &judge);
    assert_memory_equal(sum, expected, MD5_SIZE);
}

static void a_message_of_any_size_may_come_in_any_pieces(void **state)
{
    (void)state;
    uint8_t data[400], sum[MD5_SIZE];
    uint64_t seed = 1;
    fill_noise(&seed, data, sizeof data);
    for (size_t size = 0; size <= sizeof data; size++) {
        struct md5 md5;
        md5_begin(&md5);
        for (size_t at = 0, piece; at < size; at += piece) {
            piece = draw(&seed, 150);
            piece = LESSER(piece, size - at);
            md5_add(&md5, data + at, piece);
        }
        md5_end(&md5, sum);
        assert_sum(data, size, sum);
    }
}

static void messages_side_by_side_get_their_own_sums(void **state)
{
    (void)state;
    enum { MOST = 40 };
    uint64_t seed = 2;
    for (size_t count = 0; count <= MOST; count++) {
        struct md5_message messages[MOST] = {{0}};
        uint8_t *data[MOST], sums[MOST][MD5_SIZE];
        for (size_t i = 0; i < count; i++) {
            size_t size = i % 3 ? draw(&seed, 5000) : 8 * draw(&seed, 20);
            data[i] = malloc(size + !size);
            fill_noise(&seed, data[i], size);
            messages[i] = (struct md5_message){data[i], size, sums[i]};
        }
        md5_of_each(messages, count);
        for (size_t i = 0; i < count; i++) {
            assert_sum(data[i], messages[i].size, sums[i]);
            free(data[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_message_of_any_size_may_come_in_any_pieces),
        cmocka_unit_test(messages_side_by_side_get_their_own_sums),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
