/* From the layout's keys and the authored tables to the values of a product, all checked. */
#include "product/product.h"

#include "base/codepage.h"
#include "base/text.h"
#include "base/winname.h"
#include "meta/meta.h"
#include "tables/derive.h"
#include "tables/schema.h"

#include <string.h>

bool product_check_layout(const struct layout *layout, struct error *err)
{
    const struct layout_product *given = &layout->product;
    const struct layout_text of_new[] = {given->name,     given->manufacturer, given->upgrade_code,
                                         given->platform, given->language,     given->file_name,
                                         given->icon,     given->path};
    for (size_t i = 0; layout->msi && i < COUNT_OF(of_new); i++)
        if (of_new[i].text)
            return FAIL(err,
                        "%s: with --msi, [Product] takes only Version and ProductCode; remove "
                        "this key, or leave out --msi to make a new package",
                        of_new[i].place);
    if (layout->shortcuts.count && !layout_makes_package(layout))
        return FAIL(err, "%s: [Shortcuts] serves only a new package; %s",
                    layout->shortcuts.at[0].place,
                    layout->msi ? "remove it, or leave out --msi"
                                : "add a [Product] section, as `cabgen init --product` prints it");
    return true;
}

static bool need(const char **value, const char *given, const char *key, const char *property,
                 const struct layout *layout, struct db *db, struct error *err)
{
    *value = given ? given : schema_property(db_tables(db), property);
    return *value ||
           FAIL(err,
                "%s: a new package needs %s in [Product]; add it, as `cabgen init --product` "
                "shows%s",
                layout->product.place, key,
                layout->product.name.text ? "" : ", or name an existing package with --msi");
}

static const char *platform_of(const char *template)
{
    if (template && (*template == ';' || text_starts_with(template, "Intel;")))
        return "x86";
    return template && text_starts_with(template, "Arm64") ? "arm64" : "x64";
}

/* Customers' machines know each version by this code, so the derivation never changes. */
static const char *derive_product_code(const struct product *product, struct arena *arena,
                                       struct error *err)
{
    const char *const parts[] = {"product", product->upgrade_code, product->platform,
                                 product->language, product->version};
    char guid[DERIVE_GUID_SIZE];
    derive_guid(parts, COUNT_OF(parts), guid);
    return arena_text(arena, guid, err);
}

static bool name_file(struct product *product, const struct layout_product *given,
                      struct arena *arena, struct error *err)
{
    struct buf name = {0};
    const char *at = given->file_name.text ? given->file_name.text : "{name}-{version}.msi";
    for (; *at; at++) {
        if (*at != '{') {
            buf_add(&name, at, 1);
            continue;
        }
        buf_add_text(&name, text_starts_with(at, "{name}") ? product->name : product->version);
        at = strchr(at, '}');
    }
    product->file_name = buf_ok(&name, err) ? arena_text(arena, buf_text(&name), err) : NULL;
    buf_free(&name);
    if (!product->file_name)
        return false;
    const char *fault = winname_fault(product->file_name);
    return !fault ||
           FAIL(err,
                "%s: the package cannot be called \"%s\", as that name %s; change Name, or set "
                "FileName without {name}",
                given->name.text ? given->name.place : given->place, product->file_name, fault);
}

static bool check_fits(struct codepage *codepage, struct layout_text words,
                       const struct layout *layout, struct error *err)
{
    struct buf bytes = {0};
    bool fits = !words.text || codepage_encode(codepage, words.text, strlen(words.text), &bytes);
    bool ok = buf_ok(&bytes, err);
    buf_free(&bytes);
    return ok && (fits || FAIL(err,
                               "%s: code page %u, which %s asks for, cannot hold \"%s\"; change "
                               "the text, or set Codepage to one that can",
                               words.place, layout->codepage, layout->codepage_place, words.text));
}

/* The tables would be refused later too, but only here is the line known. */
static bool check_codepage(const struct layout *layout, struct error *err)
{
    if (!layout->has_codepage)
        return true;
    struct codepage *codepage = codepage_open(layout->codepage, err);
    bool ok = codepage && check_fits(codepage, layout->product.name, layout, err) &&
              check_fits(codepage, layout->product.manufacturer, layout, err) &&
              check_fits(codepage, layout->install_dir, layout, err);
    for (size_t i = 0; ok && i < layout->shortcuts.count; i++) {
        const struct layout_shortcut *shortcut = &layout->shortcuts.at[i];
        ok = check_fits(codepage, (struct layout_text){shortcut->name, shortcut->place}, layout,
                        err);
    }
    codepage_free(codepage);
    return ok;
}

bool product_version_fits(uint64_t fields)
{
    return (uint16_t)(fields >> 48) <= UINT8_MAX && (uint16_t)(fields >> 32) <= UINT8_MAX;
}

static bool refuse(const char *property, const char *value, const char *wanted, const char *key,
                   struct error *err)
{
    return FAIL(err,
                "table Property: %s is \"%.80s\", which is not %s; correct it, or give %s in "
                "[Product]",
                property, value, wanted, key);
}

static bool settle_guid(const char **value, const char *key, struct arena *arena, struct error *err)
{
    char guid[DERIVE_GUID_SIZE];
    if (!derive_normal_guid(*value, guid))
        return refuse(key, *value, "a GUID", key, err);
    *value = arena_text(arena, guid, err);
    return *value != NULL;
}

/* The layout's own values were checked where they stand, so only authored ones can fail here. */
static bool check_authored(struct product *product, struct arena *arena, struct error *err)
{
    uint64_t fields;
    int64_t language;
    if (!meta_parse_version(product->version, &fields) || !product_version_fits(fields))
        return refuse("ProductVersion", product->version, "a version within 255.255.65535",
                      "Version", err);
    if (!text_to_int(product->language, &language) || language < 0 || language > UINT16_MAX)
        return refuse("ProductLanguage", product->language, "one Windows language number",
                      "Language", err);
    return settle_guid(&product->upgrade_code, "UpgradeCode", arena, err) &&
           (!product->product_code ||
            settle_guid(&product->product_code, "ProductCode", arena, err));
}

static const char *first_of(const char *given, const char *authored, const char *otherwise)
{
    if (given)
        return given;
    return authored ? authored : otherwise;
}

bool product_settle(struct product *product, const struct layout *layout, const char *version,
                    struct db *db, struct arena *arena, struct error *err)
{
    const struct layout_product *given = &layout->product;
    const struct tableset *tables = db_tables(db);
    *product = (struct product){
        .platform = given->platform.text ? given->platform.text : platform_of(db_template(db)),
        .language =
            first_of(given->language.text, schema_property(tables, "ProductLanguage"), "1033"),
        .product_code =
            first_of(given->product_code.text, schema_property(tables, "ProductCode"), NULL),
    };
    if (!need(&product->name, given->name.text, "Name", "ProductName", layout, db, err) ||
        !need(&product->manufacturer, given->manufacturer.text, "Manufacturer", "Manufacturer",
              layout, db, err) ||
        !need(&product->version, version, "Version", "ProductVersion", layout, db, err) ||
        !need(&product->upgrade_code, given->upgrade_code.text, "UpgradeCode", "UpgradeCode",
              layout, db, err) ||
        !check_authored(product, arena, err))
        return false;
    if (!product->product_code)
        product->product_code = derive_product_code(product, arena, err);
    return product->product_code && name_file(product, given, arena, err) &&
           check_codepage(layout, err);
}

void product_add_template(struct buf *text, const char *upgrade_code)
{
    buf_printf(
        text,
        "; A layout for cabgen. Save it as media.ini, fill in the names, and run:\n"
        ";   cabgen --layout media.ini SOURCE\n"
        "; A line that starts with ; shows a default or an example.\n"
        "\n"
        "[Product]\n"
        "Name = App\n"
        "Manufacturer = Company\n"
        "\n"
        "; Three numbers, or a packed program to take them from. Raise it for each release.\n"
        "Version = 1.0.0\n"
        "\n"
        "; Lets each version replace the one before. Never change it.\n"
        "UpgradeCode = %s\n"
        "\n"
        "; x64, x86 or arm64.\n"
        "; Platform = x64\n"
        "; Language = 1033\n"
        "; FileName = {name}-{version}.msi\n"
        "\n"
        "; An icon for the list of installed programs, and a directory to add to PATH.\n"
        "; Icon = app.ico\n"
        "; Path = bin\n"
        "\n"
        "; In the Start menu, or on the desktop.\n"
        "[Shortcuts]\n"
        "; App = bin/app.exe\n"
        "; Desktop/App = bin/app.exe\n"
        "\n"
        "; A directory of the product = what goes there. Without a line, all of SOURCE is packed.\n"
        "[Map]\n"
        "; bin = build/Release/*.exe, build/Release/*.dll\n"
        "; . = LICENSE\n"
        "\n"
        "[Package]\n"
        "; Exclude = *.pdb, obj/**\n"
        "; InstallDir = ProgramFiles64Folder/Company/App\n"
        "\n"
        "; Put files that resemble each other together, and store equal ones once.\n"
        "Order = similar\n"
        "Deduplicate = yes\n"
        "\n"
        "\n"
        "; lzx and lzx-best are smaller and slower.\n"
        "; Compression = default\n",
        upgrade_code);
}
