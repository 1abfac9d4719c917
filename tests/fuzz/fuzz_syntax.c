#include "fuzz.h"

#include "base/buf.h"
#include "validate/syntax.h"

#include <string.h>

/* In a block of its own size, so that a sanitizer sees a read past the end. */
static char *text_of(const uint8_t *bytes, size_t size)
{
    char *text = calloc(size + 1, 1);
    REQUIRE(text);
    if (size)
        memcpy(text, bytes, size);
    return text;
}

bool fuzz_condition(const uint8_t *bytes, size_t size)
{
    char *text = text_of(bytes, size);
    const char *fault = condition_fault(text);
    REQUIRE(!fault || *fault);
    if (!fault && text[strspn(text, " \t\r\n")]) {
        /* A statement is still one as a part of another, and is none with a loose end. */
        struct buf whole = {0};
        buf_printf(&whole, "NOT (%s) OR %s", text, text);
        const char *of_whole = condition_fault(buf_text(&whole));
        REQUIRE(!of_whole || of_whole == syntax_too_deep);
        buf_add_text(&whole, " AND");
        REQUIRE(condition_fault(buf_text(&whole)));
        buf_free(&whole);
    }
    free(text);
    return !fault;
}

bool fuzz_formatted(const uint8_t *bytes, size_t size)
{
    char *text = text_of(bytes, size);
    const char *fault = formatted_fault(text, false), *end = text + strlen(text);
    REQUIRE(!fault || *fault);
    REQUIRE(fault || !formatted_fault(text, true));
    struct reference reference;
    for (const char *at = text; formatted_next_reference(&at, &reference);) {
        REQUIRE(at <= end && reference.key + reference.length + 1 == at && at[-1] == ']');
        REQUIRE(reference.key[-2] == '[' && reference.key[-1] == reference.sign);
        REQUIRE(!memchr(reference.key, '[', reference.length));
    }
    if (!fault) {
        /* A good text stays good in braces, and is spoilt by one that is not closed. */
        struct buf more = {0};
        buf_printf(&more, "{ %s  }", text);
        REQUIRE(!formatted_fault(buf_text(&more), false));
        buf_add_text(&more, "{");
        REQUIRE(formatted_fault(buf_text(&more), false));
        buf_free(&more);
    }
    free(text);
    return !fault;
}
