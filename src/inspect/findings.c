#include "inspect/findings.h"

#include <stdarg.h>
#include <stdio.h>

#define ERROR SEVERITY_ERROR
#define WARNING SEVERITY_WARNING
#define NOTE SEVERITY_NOTE

static const struct kind {
    const char *name;
    enum severity severity;
    const char *predicts, *remedy;
} kinds[] = {
    [FIND_PUBLISH_UNFINISHED] = {"publish-unfinished", ERROR, NULL,
                                 "run the same cabgen command again, which completes it"},
    [FIND_TABLE_MISSING] = {"table-missing", ERROR, NULL, "restore it, or pack again"},
    [FIND_VALUE_INVALID] = {"value-invalid", ERROR, "ICE03", "correct the cell"},
    [FIND_VALUE_TOO_LONG] = {"value-too-long", WARNING, "ICE03", "shorten it, or widen the column"},
    [FIND_COLUMN_WIDTHS] = {"column-widths", WARNING, NULL,
                            "give File.Sequence, Media.LastSequence and Patch.Sequence one width, "
                            "and room in _Validation"},
    [FIND_KEY_INVALID] = {"key-invalid", WARNING, "ICE03",
                          "use ASCII letters, digits, _ and dots, and start with a letter or _"},
    [FIND_KEY_REPEATED] = {"key-repeated", ERROR, NULL, "give each row its own key"},
    [FIND_NAME_INVALID] = {"name-invalid", ERROR, "ICE03", "rename it"},
    [FIND_SHORT_NAME_INVALID] = {"short-name-invalid", WARNING, "ICE03",
                                 "write FileName as short|long, with an 8.3 short name"},
    [FIND_NAME_REPEATED] =
        {"name-repeated", WARNING, "ICE30",
         "rename one, or give the components conditions that exclude each other"},
    [FIND_COMPRESSION_BITS] = {"compression-bits", ERROR, NULL,
                               "clear 8192 or 16384 in Attributes"},
    [FIND_COMPRESSION_UNKNOWN] =
        {"compression-unknown", NOTE, NULL,
         "set 8192 or 16384 in Attributes, or add _SummaryInformation.idt"},
    [FIND_PATCH_BIT] = {"patch-bit", WARNING, NULL, "clear 4096 in Attributes"},
    [FIND_SEQUENCE_BELOW_ONE] = {"sequence-below-one", ERROR, "ICE03", "number the files from 1"},
    [FIND_SEQUENCE_REPEATED] = {"sequence-repeated", ERROR, "1334",
                                "give each compressed file its own Sequence"},
    [FIND_SEQUENCE_BEYOND_MEDIA] = {"sequence-beyond-media", ERROR, "ICE04",
                                    "raise the last row's LastSequence, or add a Media row"},
    [FIND_COMPONENT_UNKNOWN] = {"component-unknown", ERROR, "ICE03",
                                "add the Component row, or correct Component_"},
    [FIND_DIRECTORY_UNKNOWN] = {"directory-unknown", ERROR, "ICE03",
                                "add the Directory row, or correct Directory_"},
    [FIND_COMPONENT_COUNT] = {"component-count", ERROR, NULL,
                              "put several files in a component (Components = directory)"},
    [FIND_RUN_FROM_SOURCE] =
        {"run-from-source", WARNING, "ICE35",
         "clear bit 1 of the component's Attributes, or leave the file uncompressed"},
    [FIND_VERSION_INVALID] = {"version-invalid", ERROR, "ICE03",
                              "write a.b.c.d, or the key of the file that this one follows"},
    [FIND_COMPANION_INVALID] = {"companion-invalid", ERROR, NULL,
                                "give the file its own version, or none"},
    [FIND_LANGUAGE_MISSING] = {"language-missing", WARNING, "ICE60",
                               "set Language, to 0 for a neutral file"},
    [FIND_HASH_OF_VERSIONED] = {"hash-of-versioned", WARNING, "ICE60",
                                "remove the MsiFileHash row"},
    [FIND_HASH_UNLISTED] = {"hash-unlisted", WARNING, "ICE03", "remove the MsiFileHash row"},
    [FIND_FIRST_DISK_ID] = {"first-disk-id", ERROR, "ICE71", "number the Media rows from 1"},
    [FIND_MEDIA_COUNT] = {"media-count", WARNING, "ICE58", "use fewer and larger cabinets"},
    [FIND_RANGE_FALLS] = {"range-falls", WARNING, NULL, "let LastSequence rise from row to row"},
    [FIND_DISK_ORDER] = {"disk-order", ERROR, NULL, "keep the rows of each disk together"},
    [FIND_CABINET_MISSING] = {"cabinet-missing", ERROR, "1311",
                              "put it in its place, or correct Media.Cabinet"},
    [FIND_STREAM_MISSING] = {"stream-missing", ERROR, "2356",
                             "embed the cabinet under exactly that name, or correct Media.Cabinet"},
    [FIND_CABINET_UNNEEDED] = {"cabinet-unneeded", NOTE, NULL,
                               "remove the row, unless a patch needs it"},
    [FIND_CABINET_UNNAMED] =
        {"cabinet-unnamed", ERROR, NULL,
         "name a cabinet in the Media row, or set 8192 in the file's Attributes"},
    [FIND_LOOSE_MISSING] = {"loose-missing", ERROR, "1308",
                            "put it there, or correct its Attributes or the Word Count"},
    [FIND_MEMBER_MISSING] = {"member-missing", ERROR, "1334", "pack again, or remove the row"},
    [FIND_RANGE_WRONG] = {"range-wrong", ERROR, "1334",
                          "correct its Sequence or the rows' LastSequence, or pack again"},
    [FIND_ORDER_WRONG] = {"order-wrong", ERROR, "1334",
                          "number the files in the cabinet's order, or pack again"},
    [FIND_KEY_CASE] = {"key-case", ERROR, "1334", "spell the two alike, or pack again"},
    [FIND_SIZE_WRONG] = {"size-wrong", ERROR, NULL, "correct FileSize, or pack again"},
    [FIND_MEMBER_REPEATED] = {"member-repeated", WARNING, NULL, "pack again with --clean"},
    [FIND_MEMBER_REPLACED] = {"member-replaced", NOTE, NULL,
                              "pack all files afresh, with --clean, to win the space back"},
    [FIND_MEMBER_UNLISTED] = {"member-unlisted", NOTE, NULL,
                              "pack again with --clean to win the space back"},
    [FIND_SIGNATURE_STALE] =
        {"signature-stale", ERROR, "1330",
         "sign the cabinet, and put its new hash in the MsiDigitalSignature row"},
    [FIND_VERSION_WRONG] = {"version-wrong", ERROR, NULL,
                            "correct Version, or clear it and pack again"},
    [FIND_VERSION_MISSING] = {"version-missing", WARNING, NULL,
                              "set Version and Language, or pack again"},
    [FIND_VERSION_CLAIMED] = {"version-claimed", WARNING, NULL,
                              "correct Version, unless it is meant to force an overwrite"},
    [FIND_LANGUAGE_WRONG] = {"language-wrong", WARNING, NULL,
                             "correct Language, or clear Version and pack again"},
    [FIND_HASH_WRONG] = {"hash-wrong", ERROR, NULL, "correct the MsiFileHash row, or pack again"},
    [FIND_CHECKSUM_BIT_WRONG] = {"checksum-bit-wrong", WARNING, NULL, "clear 1024 in Attributes"},
    [FIND_CHECKSUM_BIT_UNSET] = {"checksum-bit-unset", NOTE, NULL,
                                 "set 1024 in Attributes, so that a repair can test it"},
    [FIND_CABINET_DAMAGED] = {"cabinet-damaged", ERROR, "1335",
                              "get an undamaged copy, or pack again"},
    [FIND_CABINET_PADDED] = {"cabinet-padded", WARNING, NULL,
                             "cut the extra bytes off, or pack again"},
    [FIND_BLOCK_CHECKSUM] = {"block-checksum", ERROR, "1335",
                             "get an undamaged copy, or pack again"},
    [FIND_BLOCK_SHORT] = {"block-short", ERROR, NULL, "pack again"},
    [FIND_BLOCK_LONG] = {"block-long", ERROR, "1335", "pack again"},
    [FIND_CUT_BETWEEN_BLOCKS] = {"cut-between-blocks", ERROR, "2350", "pack again"},
    [FIND_CROSSING_COUNT] = {"crossing-count", ERROR, NULL,
                             "pack again, so that a split file starts a new folder"},
    [FIND_CROSSING_MISMATCH] = {"crossing-mismatch", ERROR, "2350",
                                "use cabinets from one build, or pack again"},
    [FIND_FOLDER_CONTINUED] = {"folder-continued", ERROR, "1334",
                               "pack again, so that files after a split one start a new folder"},
    [FIND_SET_ID] = {"set-id", ERROR, "2350", "use cabinets from one build, or pack again"},
    [FIND_CABINET_INDEX] = {"cabinet-index", ERROR, "2350",
                            "put the cabinets in their order, or pack again"},
    [FIND_NEXT_NAME] = {"next-name", ERROR, "2350",
                        "give the cabinet its old name back, or pack again"},
    [FIND_PREVIOUS_NAME] = {"previous-name", ERROR, "2350",
                            "give the cabinet its old name back, or pack again"},
    [FIND_CHAIN_BROKEN] = {"chain-broken", ERROR, "2350",
                           "give each cabinet of the set its own Media row, in order"},
    [FIND_CHAIN_DISK_ID] = {"chain-disk-id", ERROR, "2350",
                            "number the set's Media rows without a gap"},
    [FIND_CHAIN_MIXED] = {"chain-mixed", ERROR, NULL, "embed all of the set, or none of it"},
    [FIND_SOURCE_CHANGED] = {"source-changed", ERROR, NULL, "pack again"},
    [FIND_SOURCE_MISSING] = {"source-missing", ERROR, NULL,
                             "restore it, or pack again with --missing remove"},
    [FIND_SOURCE_NEW] = {"source-new", ERROR, NULL,
                         "pack again with --new add, or exclude it in the layout"},
    [FIND_CABINET_UNREAD] = {"cabinet-unread", WARNING, NULL, "cabgen verify says more"},
    [FIND_PATTERN_UNMATCHED] = {"pattern-unmatched", WARNING, NULL,
                                "check the spelling; cabgen list -v shows every file"},
    [FIND_NOT_EXTRACTED] = {"not-extracted", ERROR, NULL, "cabgen verify says more"},
    [FIND_EXTRACTED_BY_KEY] = {"extracted-by-key", NOTE, NULL, "pack finds it there"},
    [FIND_EXTRACTED_RENAMED] = {"extracted-renamed", WARNING, NULL,
                                "name it in the layout's [Sources] to pack it again"},
};

struct place place_of(const char *format, ...)
{
    struct place place;
    va_list args;
    va_start(args, format);
    vsnprintf(place.text, sizeof place.text, format, args);
    va_end(args);
    return place;
}

void tell(struct observer *observer, enum finding_kind kind, struct place place, const char *format,
          ...)
{
    char message[ERROR_TEXT_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    const struct kind *known = &kinds[kind];
    observer_tell(observer, &(struct finding){known->severity, known->name, place.text, message,
                                              known->remedy, known->predicts});
}

void habit_add(struct habit *habit, const char *name)
{
    if (habit->count++ == 0)
        habit->first = name;
}

void habit_tell(const struct habit *habit, struct observer *observer, enum finding_kind kind,
                struct place place, const char *what)
{
    if (habit->count == 1)
        tell(observer, kind, place, "%s %s", habit->first, what);
    else if (habit->count > 1)
        tell(observer, kind, place, "%s %s, and the same goes for %zu more", habit->first, what,
             habit->count - 1);
}
