#include "db_helpers.h"
#include "product/product.h"
#include "product/signer.h"
#include "tables/schema.h"

#define CODE "{5F08C3E6-2E6D-4835-A7D2-B94C1F071A9C}"

/* Each value is a tag, a length and its content. The signer's certificate is the second. */
#define CERTIFICATE(number) "\x30\x0C\x30\x0A\xA0\x00\x02\x01" number "\x30\x00\x30\x01i"
static const char SIGNATURE[] =
    "\x30\x82\x00\x4E\x06\x00\xA0\x4A\x30\x48\x02\x01\x01\x31\x00"
    "\x30\x13\x06\x00\xA0\x0F\x30\x0D\x30\x00\x30\x09\x30\x00\x04\x05hash!"
    "\xA0\x1C" CERTIFICATE("\x07")
        CERTIFICATE("\x08") "\xA1\x00"
                            "\x31\x0C\x30\x0A\x02\x00\x30\x06\x30\x01i\x02\x01\x08";

static void the_signer_is_found_in_its_chain(void **state)
{
    (void)state;
    struct signer signer;
    assert_true(signer_parse((const uint8_t *)SIGNATURE, sizeof SIGNATURE - 1, &signer));
    assert_int_equal(signer.digest.size, 5);
    assert_memory_equal(signer.digest.data, "hash!", 5);
    assert_int_equal(signer.certificate.size, sizeof CERTIFICATE("\x08") - 1);
    assert_memory_equal(signer.certificate.data, CERTIFICATE("\x08"), signer.certificate.size);
}

static bool lies_within(struct cursor part, const uint8_t *whole, size_t size)
{
    return part.data >= whole && part.data + part.size <= whole + size;
}

static void a_damaged_signature_never_leads_outside_itself(void **state)
{
    (void)state;
    uint8_t bytes[sizeof SIGNATURE - 1];
    struct signer signer;
    for (size_t at = 0; at < sizeof bytes; at++) {
        memcpy(bytes, SIGNATURE, sizeof bytes);
        assert_false(signer_parse(bytes, at, &signer));
        for (unsigned value = 0; value <= UINT8_MAX; value++) {
            bytes[at] = (uint8_t)value;
            assert_true(!signer_parse(bytes, sizeof bytes, &signer) ||
                        (lies_within(signer.digest, bytes, sizeof bytes) &&
                         lies_within(signer.certificate, bytes, sizeof bytes)));
        }
    }
}

static void only_the_bounds_that_meant_this_version_follow_it(void **state)
{
    (void)state;
    static const struct {
        const char *code, *min, *max, *attributes, *new_min, *new_max;
    } cases[] = {
        {CODE, "1.0.0", "1.0.0", "256", "1.0.0", "2.0.0"}, /* since the first release */
        {CODE, "1.0.0", "99.0", "256", "1.0.0", "99.0"},
        {CODE, "1.0.0.0", "99.0", "2", "2.0.0", "99.0"},   /* newer */
        {CODE, "1.0.0", "1.0.0", "770", "2.0.0", "2.0.0"}, /* the same */
        {CODE, "1.0.0", "1.0.0", "258", "1.0.0", "2.0.0"}, /* older, and only detected */
        {"{another}", "0.1", "1.0.0", "0", "0.1", "1.0.0"},
    };
    struct tableset set = {0};
    struct rows properties, upgrades;
    assert_ok(rows_need(&properties, &set, TABLE_PROPERTY, &err) &&
              rows_add(&properties, (struct row){{"UpgradeCode", CODE}}, &err) &&
              rows_add(&properties, (struct row){{"ProductVersion", "1.0.0"}}, &err) &&
              rows_need(&upgrades, &set, TABLE_UPGRADE, &err));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct row row = {{cases[i].code, cases[i].min, cases[i].max, NULL, cases[i].attributes}};
        assert_ok(rows_add(&upgrades, row, &err));
    }
    assert_ok(product_renumber(&set, "2.0.0", NULL, "here", &(struct observer){0}, &err));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(rows_text(&upgrades, i, UPGRADE_COL_MIN), cases[i].new_min);
        assert_string_equal(rows_text(&upgrades, i, UPGRADE_COL_MAX), cases[i].new_max);
    }
    tableset_free(&set);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_signer_is_found_in_its_chain),
        cmocka_unit_test(a_damaged_signature_never_leads_outside_itself),
        cmocka_unit_test(only_the_bounds_that_meant_this_version_follow_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
