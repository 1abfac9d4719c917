#include "cli/help.h"

#include "cabgen.h"

#include <stdio.h>

void help_print(void)
{
    fputs("Usage: cabgen [OPTION...] SOURCE\n"
          "       cabgen verify  PACKAGE [--source DIR]\n"
          "       cabgen list    PACKAGE [PATTERN...]\n"
          "       cabgen extract PACKAGE DIR\n"
          "       cabgen patch   --tables DIR|--msi FILE --patch-id GUID SOURCE\n"
          "       cabgen init    [PACKAGE]\n"
          "\n"
          "Packs SOURCE into cabinets, and writes the Windows Installer tables that match.\n"
          "  verify    check that a package will install\n"
          "  list      show its disks, cabinets and files\n"
          "  extract   write its files, in the form that packing reads back\n"
          "  patch     write the cabinet and tables of a patch\n"
          "  init      print a commented layout, to save as media.ini\n"
          "\n"
          "SOURCE is a directory, a tar, zip or 7z archive, or - for a tar on standard\n"
          "input. PACKAGE is an output directory, or an .msi, .msm or .cab file.\n"
          "\n"
          "Input and output:\n"
          "  -l, --layout FILE        how to lay out the media; see cabgen-media.ini(5)\n"
          "  -o, --output DIR         where to write (default: out)\n"
          "      --tables DIR         start from these .idt tables\n"
          "      --msi FILE           start from this package, and write an updated copy\n"
          "      --in-place           write over the --tables or --msi input instead\n"
          "      --report FILE.html   also draw the media (packing, patch and list)\n"
          "      --depfile FILE       also write the inputs as a rule for Make or Ninja\n"
          "  -n, --dry-run            do the work and print the result, but write nothing\n"
          "\n"
          "Packing (the first value is the default):\n"
          "  -c, --compression LEVEL  default, none, fast, best, zlib, lzx or lzx-best\n"
          "      --new ACTION         files without a File row: warn, add or error\n"
          "      --missing ACTION     File rows without a file: error, keep or remove\n"
          "      --update MODE        repack, or append one cabinet with the changes\n"
          "      --large              widen two-byte sequence columns when needed\n"
          "      --clean              reuse nothing: compress everything again\n"
          "      --patch-id GUID      for patch: the patch's code\n"
          "      --source DIR         for verify: also compare with this tree or archive\n"
          "\n"
          "Every command:\n"
          "  -j, --jobs N             threads (default: one for each CPU)\n"
          "      --json               print one JSON object instead of the summary\n"
          "  -q, --quiet              print errors only\n"
          "  -v, --verbose            print a line for each file, and every finding\n"
          "  -h, --help               print this help\n"
          "      --version            print the version\n"
          "\n"
          "Examples:\n"
          "  cabgen --layout media.ini files/\n"
          "  cabgen --msi product.msi --missing keep changed-files/\n"
          "\n"
          "Exit status: 0 done, 1 failed or verify found errors, 2 wrong command line.\n",
          stdout);
}

void help_print_version(void)
{
    printf("cabgen %s\n", cabgen_version());
}
