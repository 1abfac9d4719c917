#include "base/buf.h"
#include "layout/layout.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static struct layout layout;
static struct error err;

static int release(void **state)
{
    (void)state;
    layout_free(&layout);
    return 0;
}

static bool parse(const char *text)
{
    layout_free(&layout);
    return layout_parse(&layout, "conf/media.ini", (const uint8_t *)text, strlen(text), &err);
}

static void accept(const char *text)
{
    if (!parse(text))
        fail_msg("%s", err.text);
}

static void refuse(const char *text, const char *line, const char *words)
{
    if (parse(text))
        fail_msg("accepted: %s", text);
    size_t at = strlen("conf/media.ini:");
    if (strncmp(err.text + at, line, strlen(line)) != 0 || !strstr(err.text, words))
        fail_msg("%s\ngave: %s", text, err.text);
}

static void no_layout_gives_the_defaults(void **state)
{
    (void)state;
    assert_true(layout_load(&layout, NULL, &err));
    assert_string_equal(layout.output, "out");
    assert_int_equal(layout.sections.count, 0);
    assert_string_equal(layout.default_section.cabinet.text, "data{n}.cab");
    assert_true(layout.default_section.split);
    assert_null(layout.install_dir.text);
    assert_non_null(layout.install_dir.place);
    assert_int_equal(layout.level, LEVEL_UNSET);
}

static void every_package_key_is_read(void **state)
{
    (void)state;
    accept("[Package]\nOutput = ..\\dist\nMsi = /p/a.msi\nCompression = LZX-best\nNewFiles = add\n"
           "MissingFiles = remove\nUpdate = append\nLarge = yes\nExclude = *.pdb, obj/**\n"
           "Timestamp = 2026-01-31 12:00:00\nDeduplicate = yes\nCodepage = 1252\n"
           "IdtDialect = microsoft\nDiskDirectory = cd\\disk{Disk}\\\n"
           "InstallDir = ProgramFiles64Folder\\Acme\\\nFeature = Core\nComponents = directory\n"
           "ComponentSeed = 0123abcd-0000-1111-2222-333344445555\n");
    assert_string_equal(layout.output, "conf/../dist");
    assert_string_equal(layout.msi, "/p/a.msi");
    assert_int_equal(layout.level, LEVEL_LZX_BEST);
    assert_true(layout.new_files == NEW_ADD && layout.has_new_files);
    assert_true(layout.missing_files == MISSING_REMOVE && layout.has_missing_files);
    assert_true(layout.update == UPDATE_APPEND && layout.large && layout.deduplicate);
    assert_true(patterns_match(&layout.exclude, "obj/a", false));
    assert_true(layout.has_timestamp && layout.timestamp == 1769860800);
    assert_true(layout.has_codepage && layout.codepage == 1252 && layout.microsoft_dialect);
    assert_string_equal(layout.codepage_place, "conf/media.ini:12");
    assert_string_equal(layout.disk_directory.text, "cd/disk{disk}");
    assert_string_equal(layout.install_dir.text, "ProgramFiles64Folder/Acme");
    assert_string_equal(layout.feature.text, "Core");
    assert_true(layout.component_per_directory);
    assert_string_equal(layout.component_seed.text, "{0123ABCD-0000-1111-2222-333344445555}");
}

static void every_media_key_is_read(void **state)
{
    (void)state;
    accept("[Media the core] ; first\nFiles = bin/**\nCabinet = #core{N}.cab ; embedded\n"
           "MaxCabinetSize = 1M\nMaxDiskSize = floppy\nNewDisk = yes\nSplit = no\nReserve = 8K\n"
           "Compression = none\nDiskPrompt = Disk # {disk};x\nVolumeLabel = \"A ; B\"\n"
           "[Media]\n[Media]\nCabinet = None\n[Sources]\nfil.1 = .\\ansi\\cafe\xCC\x81.dll\n");
    assert_int_equal(layout.sections.count, 3);
    const struct layout_section *core = layout.sections.at;
    assert_string_equal(core->name, "the core");
    assert_string_equal(core->cabinet.text, "core{n}.cab");
    assert_true(core->is_embedded && core->has_cabinet_key && core->new_disk && !core->split);
    assert_int_equal(core->max_cabinet_size, 1 << 20);
    assert_int_equal(core->max_disk_size, 1457664);
    assert_int_equal(core->reserve, 8192);
    assert_int_equal(core->level, LEVEL_NONE);
    assert_string_equal(core->disk_prompt.text, "Disk # {disk};x");
    assert_string_equal(core->volume_label.text, "A ; B");
    assert_string_equal(core[1].cabinet.place, "conf/media.ini:12");
    assert_false(core[1].has_cabinet_key);
    assert_null(core[2].cabinet.text);
    assert_string_equal(layout.sources.at[0].key, "fil.1");
    assert_string_equal(layout.sources.at[0].path, "ansi/café.dll");
}

static void sizes_take_units_and_refuse_what_reads_two_ways(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        uint64_t size;
    } good[] = {
        {"40000", 40000},       {"1,457,664", 1457664}, {"200 MB", 200 << 20}, {"64kib", 65536},
        {"1.5G", 3u << 29},     {"DVD", 4700000000},    {"'cd'", 681574400},   {"none", 0},
        {"1\xC2\xA0M", 1 << 20}};
    static const char *const bad[] = {
        "1,5G", "1,500M", "400.000", "-1M", "1T", "M", "1e6", "1 2M", "99999999999999999999"};
    struct arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(good); i++) {
        accept(arena_printf(&arena, &err, "[Media]\nMaxCabinetSize=%s", good[i].text));
        assert_int_equal(layout.sections.at[0].max_cabinet_size, good[i].size);
    }
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        refuse(arena_printf(&arena, &err, "[Media]\nMaxCabinetSize=%s", bad[i]), "2:", "640K");
    arena_free(&arena);
}

static void slips_get_a_suggestion(void **state)
{
    (void)state;
    refuse("[Media]\nMaxCabSize = 1M", "2:", "did you mean MaxCabinetSize?");
    refuse("[Media]\n\nmax_disk_size = 1M", "3:", "did you mean MaxDiskSize?");
    refuse("[Media]\nFlies = *", "2:", "did you mean Files?");
    refuse("[Media]\nExcludes = *", "2:", "did you mean Exclude, in [Package]?");
    refuse("[Package]\nCabinet = a.cab", "2:", "a key of [Media]");
    refuse("Output = x", "1:", "a key of [Package]");
    refuse("[Package]\nColour = red", "2:", "no key Colour;");
    refuse("[Pakage]", "1:", "did you mean [Package]?");
    refuse("[Package]\nUpdate = all", "2:", "use repack or append");
}

static void repeats_name_both_lines(void **state)
{
    (void)state;
    refuse("[Media]\nFiles = a\nFILES = b", "3:", "media.ini:2");
    refuse("[Package]\n[Media]\n[package]", "3:", "media.ini:1");
    refuse("[Sources]\na = x\n[Sources]\nA = y", "4:", "media.ini:2");
    refuse("[Media]\nCabinet = a.cab\n[Media]\nCabinet = #A.CAB", "4:", "media.ini:2");
    accept("[Media]\nCabinet = a{n}.cab\n[Media]\nCabinet = a{n}.cab");
}

static void impossible_media_is_refused(void **state)
{
    (void)state;
    refuse("[Media]\nMaxCabinetSize = 39999", "2:", "40,000");
    refuse("[Media]\nMaxDiskSize = 650", "2:", "add a unit");
    refuse("[Media]\nReserve = 1001\nMaxCabinetSize = 41000", "2:", "of MaxCabinetSize");
    refuse("[Media]\nReserve = 1M\nMaxDiskSize = 1M", "2:", "of MaxDiskSize");
    accept("[Media]\nReserve = 1000\nMaxCabinetSize = 41000");
    accept("[Media]\nMaxDiskSize = cd\n[Package]\nDeduplicate = yes");
    refuse("[Package]\nOrder = size", "2:", "similar");
    refuse("[Media]\nSplit = no\nCabinet = none", "2:", "Cabinet = none");
    accept("[Package]\nDeduplicate = yes\n[Media]\nCabinet = none\nMaxDiskSize = cd");
    refuse("[Package]\nTables = t\nMsi = a.msi", "3:", "keep one");
}

static void unusable_names_are_refused(void **state)
{
    (void)state;
    refuse("[Media]\nCabinet = ../a.cab", "2:", "not a path");
    refuse("[Media]\nCabinet = com{n}.cab", "2:", "device");
    refuse("[Media]\nCabinet = a?.cab", "2:", "Windows cannot hold");
    refuse("[Media]\nCabinet = .Cabgen-state", "2:", "cabgen's own");
    refuse("[Media]\nCabinet = File.idt", "2:", ".idt");
    refuse("[Media]\nCabinet = #", "2:", "#data.cab");
    refuse("[Media]\nCabinet = a{0}.cab", "2:", "\"{0}\"");
    refuse("[Media]\nCabinet = #a-b-c-d-e-f-g-h-i-j-k-l-m-n-o-p-q.cab", "2:", "stream");
    refuse("[Media]\nDiskPrompt = Disk {n}", "2:", "\"{n}\"");
    refuse("[Media]\nVolumeLabel = 123456789012345678901234567890123", "2:", "32 characters");
    refuse("[Package]\nDiskDirectory = disk", "2:", "{disk}");
    refuse("[Package]\nDiskDirectory = a/../../{disk}", "2:", "below the output");
    refuse("[Package]\nDiskDirectory = /{disk}", "2:", "below the output");
    refuse("[Package]\nInstallDir = C:\\Acme", "2:", "Directory key");
    refuse("[Package]\nInstallDir = ProgramFilesFolder/aux", "2:", "device");
    refuse("[Package]\nFeature = Main feature", "2:", "letters");
    refuse("[Package]\nTimestamp = 2026-02-30", "2:", "2026-01-31");
    refuse("[Package]\nTimestamp = 01/02/2026", "2:", "2026-01-31");
    refuse("[Package]\nCodepage = 4", "2:", "not known");
    refuse("[Sources]\na = ../x", "2:", "below SOURCE");
}

static void other_tools_syntax_is_not_misread(void **state)
{
    (void)state;
    refuse("[Package]\nExclude = *.pdb;*.obj", "2:", "commas");
    refuse("[Package]\nExclude = *.pdb *.obj", "2:", "commas");
    refuse("[Package]\nExclude = *.{pdb,obj}", "2:", "braces");
    refuse("[Package]\nExclude = *.pdb #symbols", "2:", "no comment");
    refuse("[Package]\nExclude = a,\n  b", "3:", "line of its key");
    refuse("[Package]\nExclude = C:\\src\\obj", "2:", "drive");
    refuse("[Media]\nFiles = !*.pdb", "2:", "put * before");
    refuse("[Media]\nFiles =", "2:", "no value");
    refuse("[Media\nFiles = a", "1:", "add ]");
    refuse("[Media] Files = a", "1:", "line of its own");
}

static void any_line_end_counts_as_one(void **state)
{
    (void)state;
    refuse("\xEF\xBB\xBF[Media]\r\n\r\nx = 1\r\n", "3:", "no key x");
    refuse("[Media]\r\rx = 1\r", "3:", "no key x");
    refuse("[Media]\r\r\n\r\r\nx = 1", "3:", "no key x");
}

static void windows_1252_is_read_but_broken_utf8_is_not_guessed_at(void **state)
{
    (void)state;
    accept("[Media]\nDiskPrompt = \223Disque n\260{disk}\224");
    assert_string_equal(layout.sections.at[0].disk_prompt.text, "Disque n°{disk}");
    refuse("\xEF\xBB\xBF[Media]\nDiskPrompt = \xB0", "2:", "UTF-8");
    layout_free(&layout);
    assert_false(layout_parse(&layout, "a", (const uint8_t *)"[Media]\n\0x", 10, &err));
    assert_non_null(strstr(err.text, "NUL"));
}

static void long_lines_are_whole_up_to_a_stated_limit(void **state)
{
    (void)state;
    struct buf text = {0};
    buf_add_text(&text, "[Package]\n\t  Exclude = first");
    for (unsigned i = 0; i < 5000; i++)
        buf_printf(&text, ", name%u.txt", i);
    accept(buf_text(&text));
    assert_true(patterns_match(&layout.exclude, "name4999.txt", false));
    while (text.size < 300000)
        buf_add_text(&text, ", more");
    refuse(buf_text(&text), "2:", "longer than");
    buf_free(&text);
}

static void options_override_keys(void **state)
{
    (void)state;
    accept("[Package]\nTables = t\nOutput = o\n[Media]\nCompression = best");
    assert_true(layout_override(&layout, "msi", "a\\b.msi", &err));
    assert_true(layout_override(&layout, "output", "dist", &err));
    assert_true(layout_override(&layout, "compression", "fast", &err));
    assert_true(layout_override(&layout, "missing", "keep", &err));
    assert_null(layout.tables);
#ifdef _WIN32
    assert_string_equal(layout.msi, "a/b.msi");
#else
    assert_string_equal(layout.msi, "a\\b.msi");
#endif
    assert_string_equal(layout.output, "dist");
    assert_int_equal(layout.sections.at[0].level, LEVEL_FAST);
    assert_true(layout.has_missing_files && layout.missing_files == MISSING_KEEP);
    assert_false(layout_override(&layout, "new", "maybe", &err));
    assert_int_equal(err.kind, ERROR_USAGE);
    assert_string_equal(err.text, "--new cannot be \"maybe\"; use warn, add or error");
}

static void placeholders_are_filled_in(void **state)
{
    (void)state;
    assert_string_equal(layout_expand(&layout.arena, "d{disk}_{n}{n}.cab", 12, 3, &err),
                        "d3_1212.cab");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(no_layout_gives_the_defaults, release),
        cmocka_unit_test_teardown(every_package_key_is_read, release),
        cmocka_unit_test_teardown(every_media_key_is_read, release),
        cmocka_unit_test_teardown(sizes_take_units_and_refuse_what_reads_two_ways, release),
        cmocka_unit_test_teardown(slips_get_a_suggestion, release),
        cmocka_unit_test_teardown(repeats_name_both_lines, release),
        cmocka_unit_test_teardown(impossible_media_is_refused, release),
        cmocka_unit_test_teardown(unusable_names_are_refused, release),
        cmocka_unit_test_teardown(other_tools_syntax_is_not_misread, release),
        cmocka_unit_test_teardown(any_line_end_counts_as_one, release),
        cmocka_unit_test_teardown(windows_1252_is_read_but_broken_utf8_is_not_guessed_at, release),
        cmocka_unit_test_teardown(long_lines_are_whole_up_to_a_stated_limit, release),
        cmocka_unit_test_teardown(options_override_keys, release),
        cmocka_unit_test_teardown(placeholders_are_filled_in, release),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
