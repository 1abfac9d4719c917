/* The directories that the installer resolves itself. */
#ifndef TABLES_SYSTEM_FOLDERS_H
#define TABLES_SYSTEM_FOLDERS_H

#define SYSTEM_ROOT_KEY "TARGETDIR"

/* Whose a directory is. One that is FOLDER_EITHER is the user's unless ALLUSERS is set. */
enum folder_owner { FOLDER_MACHINE, FOLDER_EITHER, FOLDER_USER };

struct system_folder {
    const char *key;          /* in the installer's own spelling */
    const char *typical_path; /* on an English 64-bit Windows, without a last slash */
    enum folder_owner owner;
    unsigned bits; /* 32 or 64 if it is for such programs alone; else 0 */
};

/* Without regard to case; NULL for any other key. */
const struct system_folder *system_folder_find(const char *key);

#endif
