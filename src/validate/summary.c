/* ICE39: the summary, and what it says about the tables. */
#include "validate/rules.h"

#include "base/text.h"
#include "validate/category.h"

#include <string.h>

#define PLACE "summary"

enum { WORD_COUNT_UNELEVATED = 8, WORD_COUNT_BITS = 15 };

static void tell_invalid(struct scan *scan, const char *name, const char *text, const char *fault)
{
    if (text && fault)
        scan_tell_at(scan, finding_of(FIND_SUMMARY_INVALID), PLACE, "%s \"%.200s\" %s", name, text,
                     fault);
    else if (!text && scan->scope != VALIDATE_PART)
        scan_tell_at(scan, finding_of(FIND_SUMMARY_INVALID), PLACE, "it has no %s", name);
}

static bool is_word(const char *text, size_t length, const char *word)
{
    return strlen(word) == length && memcmp(text, word, length) == 0;
}

/* One platform, or a list of the two oldest. A semicolon ends it. */
static bool is_platform(const char *text)
{
    static const char *const alone[] = {"Intel64", "x64", "AMD64", "Arm", "Arm64"};
    for (size_t i = 0; i < COUNT_OF(alone); i++)
        if (is_word(text, strcspn(text, ";"), alone[i]))
            return true;
    for (; *text != ';'; text += *text == ',') {
        size_t length = strcspn(text, ",;");
        if (length && !is_word(text, length, "Intel") && !is_word(text, length, "Alpha"))
            return false;
        text += length;
    }
    return true;
}

static const char *template_fault(const char *text)
{
    const char *semicolon = strchr(text, ';');
    if (!semicolon)
        return "is not a platform, a semicolon and languages";
    if (!is_platform(text))
        return "does not start with one of Intel, x64, Arm64, Arm and Intel64";
    if (strchr(semicolon, ' '))
        return "has a blank among its languages";
    return semicolon[1] ? language_fault(semicolon + 1) : NULL;
}

static const char *page_count_fault(const char *text)
{
    int64_t value;
    return text_to_int(text, &value) && value > 0 ? NULL : "is not a version of the installer";
}

static const char *word_count_fault(const char *text)
{
    int64_t value;
    return text_to_int(text, &value) && value >= 0 && value <= WORD_COUNT_BITS
               ? NULL
               : "has a bit other than 1, 2, 4 and 8";
}

static void check_form(struct scan *scan, const char *name, const char *text, text_fault *fault)
{
    tell_invalid(scan, name, text, text ? fault(text) : NULL);
}

static void check_forms(struct scan *scan)
{
    const struct validate_summary *summary = scan->summary;
    if (same_text(summary->title, "Patch") || same_text(summary->title, "Transform"))
        tell_invalid(scan, "Title", summary->title, "marks the file as no package");
    check_form(scan, "Template", summary->template, template_fault);
    check_form(scan, "Revision Number", summary->revision, guid_fault);
    check_form(scan, "Page Count", summary->page_count, page_count_fault);
    check_form(scan, "Word Count", summary->word_count, word_count_fault);
}

/* A number that grows with the date, whether or not its fields are padded with zeros. */
static uint64_t date_order(const char *text)
{
    enum { FIELDS = 6, ROOM = 100 };
    uint64_t order = 0;
    for (int i = 0; i < FIELDS; i++) {
        uint64_t number = 0;
        for (text += strcspn(text, "0123456789"); *text >= '0' && *text <= '9'; text++)
            number = number * 10 + (uint64_t)(*text - '0');
        order = order * ROOM + number;
    }
    return order;
}

static void check_date(struct scan *scan, const char *name, const char *date)
{
    const char *created = scan->summary->created;
    if (date && created && date_order(date) < date_order(created))
        scan_tell_at(scan, finding_of(FIND_SUMMARY_DATES), PLACE,
                     "%s, %.30s, is before Create Time, %.30s", name, date, created);
}

static void check_compressed_twice(struct scan *scan)
{
    struct habit marked = {0};
    for (size_t i = 0; i < scan->model->files.count; i++)
        if (scan->model->files.at[i].attributes & FILE_COMPRESSED)
            habit_add(&marked, scan->model->files.at[i].key);
    habit_tell(&marked, scan->observer, FIND_COMPRESSED_TWICE, "File table",
               "is marked as compressed, which the Word Count already says");
}

static void check_word_count(struct scan *scan)
{
    int64_t bits;
    if (!scan->summary->word_count || !text_to_int(scan->summary->word_count, &bits))
        return;
    if (bits & WORD_COUNT_COMPRESSED)
        check_compressed_twice(scan);
    if (bits & WORD_COUNT_ADMINISTRATIVE)
        scan_tell_at(scan, finding_of(FIND_ADMINISTRATIVE_IMAGE), PLACE,
                     "the Word Count marks the package as an administrative image");
    if (bits & WORD_COUNT_UNELEVATED && field_rows(field_at(scan, "MsiPackageCertificate", 0)))
        scan_tell_at(scan, finding_of(FIND_CERTIFICATE_UNUSED), "MsiPackageCertificate table",
                     "it serves elevated installations, and the Word Count asks for none");
}

void rules_of_summary(struct scan *scan)
{
    check_forms(scan);
    check_date(scan, "Last Saved Time", scan->summary->saved);
    check_date(scan, "Last Printed", scan->summary->printed);
    check_word_count(scan);
}
