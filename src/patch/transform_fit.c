/* Whether a transform is meant for a product, by what its summary requires. */
#include "patch/transform.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

enum { GUID_LENGTH = 38 };

/* One of the parts between semicolons, from 0; empty where there is none. */
static struct transform_field field_of(const char *list, unsigned index)
{
    struct transform_field field = {""};
    for (; list && index; index--) {
        list = strchr(list, ';');
        list = list ? list + 1 : NULL;
    }
    if (list)
        snprintf(field.text, sizeof field.text, "%.*s",
                 (int)LESSER(strcspn(list, ";"), sizeof field.text - 1), list);
    return field;
}

uint32_t transform_flags(const struct db *file)
{
    const char *text = db_property(file, PID_CHARACTER_COUNT);
    int64_t flags = 0;
    return text && text_to_int(text, &flags) ? (uint32_t)flags : 0;
}

static bool version_fits(uint32_t flags, const char *installed, const char *base)
{
    const uint32_t below = REQUIRE_LESS | REQUIRE_LESS_OR_EQUAL;
    const uint32_t equal = REQUIRE_LESS_OR_EQUAL | REQUIRE_EQUAL | REQUIRE_GREATER_OR_EQUAL;
    const uint32_t above = REQUIRE_GREATER_OR_EQUAL | REQUIRE_GREATER;
    unsigned fields = flags & REQUIRE_THREE_FIELDS ? 3
                      : flags & REQUIRE_TWO_FIELDS ? 2
                                                   : (flags & REQUIRE_ONE_FIELD) != 0;
    if (!fields || !(flags & (below | equal | above)))
        return true;
    uint64_t have = version_rank(installed, fields), want = version_rank(base, fields);
    return flags & (have < want ? below : have == want ? equal : above);
}

/* The summary has the old product's code and version in one field. */
static size_t code_length(const char *product)
{
    return product[0] == '{' ? strnlen(product, GUID_LENGTH) : 0;
}

struct transform_field transform_base_version(const struct db *file)
{
    struct transform_field product = field_of(db_property(file, PID_PACKAGE_CODE), 0);
    return field_of(product.text + code_length(product.text), 0);
}

const char *transform_misfit(const struct db *file, const struct identity *product)
{
    uint32_t flags = transform_flags(file);
    const char *products = db_property(file, PID_PACKAGE_CODE);
    struct transform_field code = field_of(products, 0), version = transform_base_version(file);
    code.text[code_length(code.text)] = '\0';
    struct transform_field upgrade_code = field_of(products, 2);
    struct transform_field language = field_of(db_property(file, PID_TEMPLATE), 1);

    if ((flags & REQUIRE_PRODUCT_CODE) && !same_name(code.text, product->product_code))
        return "ProductCode";
    if ((flags & REQUIRE_UPGRADE_CODE) &&
        !same_name(upgrade_code.text, product->upgrade_code ? product->upgrade_code : ""))
        return "UpgradeCode";
    if ((flags & REQUIRE_LANGUAGE) && language.text[0] && strcmp(language.text, "0") != 0 &&
        !same_name(language.text, product->language))
        return "ProductLanguage";
    return version_fits(flags, product->version, version.text) ? NULL : "ProductVersion";
}
