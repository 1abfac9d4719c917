/* init: a layout to start from, or one that describes a package. */
#include "api/command.h"

#include "base/os_random.h"
#include "inspect/inspect.h"
#include "product/product.h"

static const char template_start[] =
    "; A layout for cabgen. Save it as media.ini, and run:\n"
    ";   cabgen --layout media.ini SOURCE\n"
    "; Every key is optional. A line that starts with ; shows a default or an example.\n"
    "\n"
    "[Package]\n"
    "; Where the files are installed: a system folder or a Directory key, and then names.\n"
    "InstallDir = ProgramFilesFolder/App\n"
    "\n"
    "; Keeps this product's component GUIDs apart from other products'. Never change it.\n"
    "ComponentSeed = ";

static const char template_end[] =
    "\n"
    "\n"
    "; Files to leave out. Patterns are as in .gitignore, and ignore case.\n"
    "; Exclude = *.pdb, obj/**\n"
    "\n"
    "; none, fast, default, best or zlib (all MSZIP but the first); lzx or lzx-best (smaller).\n"
    "; Compression = default\n"
    "\n"
    "; Start from a package, or from its .idt tables. Paths are relative to this file.\n"
    "; Msi = product.msi\n"
    "; Tables = tables\n"
    "; Output = out\n"
    "\n"
    "; One date for every file, in place of each one's own.\n"
    "; Timestamp = 2026-01-31 12:00:00\n"
    "\n"
    "; Each [Media] section makes one or more cabinets. A file goes to the first that takes it.\n"
    "[Media]\n"
    "; Files = bin/**, *.dll\n"
    "\n"
    "; {n} counts the cabinets. #name embeds one in the .msi; none leaves the files loose.\n"
    "Cabinet = data{n}.cab\n"
    "\n"
    "; Bytes, K, M or G; or floppy, cd or dvd. A file that meets the cap is split.\n"
    "; MaxCabinetSize = 200M\n"
    "\n"
    "; To sign the cabinets: split no file, and leave room for the signature.\n"
    "; Split = no\n"
    "; Reserve = 16K\n"
    "\n"
    "; For several disks.\n"
    "; MaxDiskSize = dvd\n"
    "; DiskPrompt = Disk {disk}\n"
    "; VolumeLabel = DISK{disk}\n";

static bool add_fresh_guid(struct buf *text, struct error *err)
{
    uint8_t guid[16];
    if (!os_random(guid, sizeof guid, err))
        return false;
    guid[6] = (guid[6] & 0x0F) | 0x40; /* a random UUID: version 4, variant 1 */
    guid[8] = (guid[8] & 0x3F) | 0x80;
    buf_add_u8(text, '{');
    for (size_t i = 0; i < sizeof guid; i++)
        buf_printf(text, "%s%02X", i == 4 || i == 6 || i == 8 || i == 10 ? "-" : "", guid[i]);
    buf_add_u8(text, '}');
    return buf_ok(text, err);
}

static bool add_template(bool is_product, struct buf *text, struct error *err)
{
    struct buf guid = {0};
    bool ok = add_fresh_guid(&guid, err);
    if (is_product)
        product_add_template(text, buf_text(&guid));
    else
        buf_printf(text, "%s%s%s", template_start, buf_text(&guid), template_end);
    buf_free(&guid);
    return ok && buf_ok(text, err);
}

bool command_init(struct command_state *state, struct error *err)
{
    struct inspect_request request = {.package = state->operands[0], .jobs = state->jobs};
    bool is_product = job_is_on(state->job, OPTION_PRODUCT);
    if (is_product && request.package)
        return FAIL_USAGE(
            err, "--product starts a new product, and %s is a package already; give only one",
            request.package);
    struct buf text = {0};
    bool ok = request.package ? inspect_init(&request, &text, &state->observer, err)
                              : add_template(is_product, &text, err);
    ok = ok && observer_may_publish(&state->observer, err) &&
         command_report(state, &report_of_init, buf_text(&text), err);
    buf_free(&text);
    return ok;
}
