#include "base/buf.h"
#include "base/bytes.h"
#include "base/mem.h"
#include "meta/meta.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum { HEADER_AT = 64, CHECKSUM_AT = HEADER_AT + 88, RESOURCES_AT = 512, RESOURCES_ADDRESS = 4096 };

static struct buf file;
static struct error err;
static unsigned read_count, reads_allowed;

static int release(void **state)
{
    (void)state;
    buf_free(&file);
    return 0;
}

static void pad_to(size_t size)
{
    while (file.size < size)
        buf_add_u8(&file, 0);
}

static size_t begin_node(const char *key, unsigned value_size)
{
    size_t start = file.size;
    buf_add_le32(&file, value_size << 16);
    buf_add_le16(&file, 0);
    for (size_t i = 0; i <= strlen(key); i++)
        buf_add_le16(&file, (uint8_t)key[i]);
    pad_to((file.size + 3) / 4 * 4);
    return start;
}

static void end_node(size_t start)
{
    store_le16(file.data + start, (uint16_t)(file.size - start));
}

static void add_resource_directory(uint32_t id, uint32_t target)
{
    pad_to(file.size + 14);
    buf_add_le16(&file, 1);
    buf_add_le32(&file, id);
    buf_add_le32(&file, target);
}

/* A 32-bit DLL of version 1.2.3.65535. */
static void make_dll(const uint16_t *languages, unsigned count)
{
    buf_cut(&file, 0);
    pad_to(RESOURCES_AT);
    uint8_t *header = file.data + HEADER_AT, *section = header + 24 + 224;
    store_le16(file.data, 0x5A4D);
    store_le32(file.data + 60, HEADER_AT);
    store_le32(header, 0x4550);
    store_le16(header + 6, 1);
    store_le16(header + 20, 224);
    store_le16(header + 24, 0x10B);
    store_le32(header + 24 + 92, 16);
    store_le32(header + 24 + 112, RESOURCES_ADDRESS);
    store_le32(section + 12, RESOURCES_ADDRESS);
    store_le32(section + 16, 1024);
    store_le32(section + 20, RESOURCES_AT);

    add_resource_directory(16, 0x80000000 | 24);
    add_resource_directory(1, 0x80000000 | 48);
    add_resource_directory(1031, 72);
    buf_add_le32(&file, RESOURCES_ADDRESS + 88);
    pad_to(RESOURCES_AT + 88);

    size_t root = begin_node("VS_VERSION_INFO", 52);
    buf_add_le64(&file, 0x10000FEEF04BD);
    buf_add_le32(&file, 0x00010002);
    buf_add_le32(&file, 0x0003FFFF);
    pad_to(file.size + 36);
    end_node(begin_node("StringFileInfo", 0));
    size_t variables = begin_node("VarFileInfo", 0);
    size_t translation = begin_node("Translation", 4 * count);
    for (unsigned i = 0; i < count; i++)
        buf_add_le32(&file, (1200 + i) << 16 | languages[i]);
    end_node(translation);
    end_node(variables);
    end_node(root);
}

static void add_be16(size_t value)
{
    buf_add_le16(&file, __builtin_bswap16((uint16_t)value));
}

/* With a Macintosh string that must lose to the Windows one. */
static void make_font(const char *tag, bool in_collection, const char *version)
{
    buf_cut(&file, 0);
    if (in_collection)
        buf_add(&file, "ttcf\0\1\0\0\0\0\0\1\0\0\0\x10", 16);
    buf_add(&file, tag, 4);
    buf_add(&file, "\0\1\0\0\0\0\0\0name\0\0\0\0\0\0", 18);
    add_be16(file.size + 6);
    const size_t size = 2 * strlen(version);
    const size_t words[] = {0, 33 + size, 0, 2, 30, 1, 0, 0, 5, 3, 0, 3, 1, 0x409, 5, size, 3};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        add_be16(words[i]);
    buf_add_text(&file, "9.9");
    for (; *version; version++)
        add_be16((uint8_t)*version);
}

static bool read_counted(const struct blob *blob, uint64_t offset, void *data, size_t size,
                         struct error *error)
{
    assert_true(offset + size <= blob->size);
    memcpy(data, file.data + offset, size);
    return ++read_count <= reads_allowed || FAIL(error, "unreadable");
}

static struct file_facts probe_first(size_t size)
{
    struct file_facts facts;
    read_count = 0;
    reads_allowed = 6;
    assert_true(meta_probe(&(struct blob){"file", size, read_counted}, &facts, &err));
    return facts;
}

static struct file_facts digest_in_pieces(size_t piece)
{
    struct file_facts facts = probe_first(file.size);
    struct meta_digest *digest = meta_digest_new(&err);
    meta_digest_begin(digest, &facts, true);
    meta_digest_add(digest, (const uint8_t *)"a file that was given up", 24);
    meta_digest_begin(digest, &facts, true);
    for (size_t at = 0; at < file.size; at += piece)
        meta_digest_add(digest, file.data + at, LESSER(piece, file.size - at));
    meta_digest_end(digest, &facts);
    meta_digest_free(digest);
    return facts;
}

static void pe_file_has_its_fixed_version_and_each_language_once(void **state)
{
    (void)state;
    make_dll((const uint16_t[]){1033, 1031, 1033}, 3);
    pad_to(1 << 20);
    struct file_facts facts = probe_first(file.size);
    assert_string_equal(facts.version, "1.2.3.65535");
    assert_string_equal(facts.language, "1033,1031");
    assert_false(facts.is_font || facts.is_assembly || facts.checksum_offset);
    assert_true(meta_is_worth_probing(file.data, 4));
    store_le32(file.data + HEADER_AT + 24 + 96 + 14 * 8, 8192);
    assert_true(probe_first(file.size).is_assembly);
}

static void every_language_is_listed_and_none_is_made_up(void **state)
{
    (void)state;
    make_dll(NULL, 0);
    assert_string_equal(digest_in_pieces(99).language, "");
    make_dll((const uint16_t[]){1025, 1026, 102, 11274, 1027, 9}, 6);
    assert_string_equal(digest_in_pieces(99).language, "1025,1026,102,11274,1027,9");

    uint16_t many[40];
    for (size_t i = 0; i < COUNT_OF(many); i++)
        many[i] = (uint16_t)(1025 + i);
    make_dll(many, COUNT_OF(many));
    struct file_facts facts = digest_in_pieces(99);
    assert_string_equal(strrchr(facts.language, ','), ",1049");
}

static void row_has_the_files_language_else_its_own_else_neutral(void **state)
{
    (void)state;
    struct file_facts facts = {.version = "1.0.0.0", .language = "1031"};
    assert_string_equal(meta_row_language(&facts, "1033"), "1031");
    *facts.language = '\0';
    assert_string_equal(meta_row_language(&facts, "1033"), "1033");
    assert_string_equal(meta_row_language(&facts, NULL), "0");
    facts.is_font = true;
    assert_string_equal(meta_row_language(&facts, NULL), "");
    assert_string_equal(meta_row_language(&(struct file_facts){0}, NULL), "");
}

static void font_has_a_version_and_no_language(void **state)
{
    (void)state;
    static const char *const texts[][2] = {
        {"Version 2.37", "2.37.0.0"},      {"Version 001.005;PS 3", "1.5.0.0"},
        {"VERSION 1.2.3 beta", "1.2.0.0"}, {"Version 3", "0.0.0.0"},
        {"Vers 1.2.3", "0.0.0.0"},         {"beta", "0.0.0.0"},
        {"Version 1.", "0.0.0.0"},         {"Version 1.70000", "0.0.0.0"},
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        make_font(i % 2 ? "OTTO" : "\0\1\0\0", i % 3 == 0, texts[i][0]);
        struct file_facts facts = probe_first(file.size);
        assert_true(facts.is_font && meta_is_worth_probing(file.data, 4));
        assert_string_equal(facts.version, texts[i][1]);
        assert_string_equal(facts.language, "");
    }
}

static void damaged_file_is_never_a_failure(void **state)
{
    (void)state;
    for (int is_font = 0; is_font < 2; is_font++) {
        if (is_font)
            make_font("true", true, "Version 1.2");
        else
            make_dll((const uint16_t[]){1033}, 1);
        for (size_t at = 0; at < file.size; at++) {
            struct file_facts facts = probe_first(at);
            if (at < RESOURCES_AT + 88 + 40 + 52)
                assert_string_equal(facts.version, "");
            file.data[at] ^= 0xFF;
            facts = probe_first(file.size);
            assert_true(!*facts.language || (*facts.version && !is_font));
            file.data[at] ^= 0xFF;
        }
    }
}

static void failed_read_is_a_failure(void **state)
{
    (void)state;
    struct file_facts facts;
    make_dll(NULL, 0);
    read_count = reads_allowed = 0;
    assert_false(meta_probe(&(struct blob){"file", file.size, read_counted}, &facts, &err));
    assert_string_equal(err.text, "unreadable");
}

static void checksum_is_the_same_for_pieces_of_any_size(void **state)
{
    (void)state;
    make_dll(NULL, 0);
    for (uint32_t noise = 1; file.size < 70001; noise = noise * 1664525 + 1013904223)
        buf_add_u8(&file, file.size > 60000 ? 0xFF : (uint8_t)(noise >> 24));
    uint32_t sum = 0;
    for (size_t at = 0; at < file.size; at += 2) {
        sum += load_le16(file.data + at); /* a buf ends in a NUL */
        sum = (sum & 0xFFFF) + (sum >> 16);
    }
    store_le32(file.data + CHECKSUM_AT, sum + (uint32_t)file.size);

    static const size_t pieces[] = {1, 7, 1024, 4099, 1 << 20};
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        struct file_facts facts = digest_in_pieces(pieces[i]);
        assert_true(facts.has_valid_checksum);
        assert_true(hash_equal(facts.content, hash_of(file.data, file.size)));
    }
    file.data[file.size - 1]--;
    assert_false(digest_in_pieces(4096).has_valid_checksum);
}

static void hash_is_md5_in_signed_parts_and_zeros_for_an_empty_file(void **state)
{
    (void)state;
    assert_memory_equal(digest_in_pieces(1).md5, (uint8_t[META_MD5_SIZE]){0}, META_MD5_SIZE);
    buf_add_text(&file, "abc"); /* RFC 1321: 900150983cd24fb0d6963f7d28e17f72 */
    struct file_facts facts = digest_in_pieces(2);
    assert_true(meta_hash_part(&facts, 0) == -0x67AFFE70);
    assert_true(meta_hash_part(&facts, 3) == 0x727FE128);
    assert_false(meta_is_worth_probing(file.data, file.size));
}

static void versions_order_by_number_and_keys_are_none(void **state)
{
    (void)state;
    uint64_t low = 0, high = 0;
    assert_true(meta_parse_version("1.9.65535", &low) && meta_parse_version("1.10", &high));
    assert_true(low < high);
    assert_true(meta_parse_version("1.10.0.0", &low) && low == high);
    static const char *const others[] = {"", "app.dll", "1.", "1..2", "1.2.3.4.5", "65536", "1a"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_false(meta_parse_version(others[i], &low));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(pe_file_has_its_fixed_version_and_each_language_once, release),
        cmocka_unit_test_teardown(every_language_is_listed_and_none_is_made_up, release),
        cmocka_unit_test(row_has_the_files_language_else_its_own_else_neutral),
        cmocka_unit_test_teardown(font_has_a_version_and_no_language, release),
        cmocka_unit_test_teardown(damaged_file_is_never_a_failure, release),
        cmocka_unit_test_teardown(failed_read_is_a_failure, release),
        cmocka_unit_test_teardown(checksum_is_the_same_for_pieces_of_any_size, release),
        cmocka_unit_test_teardown(hash_is_md5_in_signed_parts_and_zeros_for_an_empty_file, release),
        cmocka_unit_test_teardown(versions_order_by_number_and_keys_are_none, release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
