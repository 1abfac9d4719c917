/*
 * A Windows program. For each path on a line of the file argv[1] it prints what Windows Installer
 * says: the version, the language and the four parts of the hash, with tabs between them.
 */
#ifdef _WIN32
#include <windows.h>

#include <msi.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv)
{
    FILE *list = argc == 2 ? fopen(argv[1], "r") : NULL;
    char path[MAX_PATH];
    while (list && fgets(path, sizeof path, list)) {
        char version[64] = "", language[256] = "";
        DWORD version_size = sizeof version, language_size = sizeof language;
        MSIFILEHASHINFO hash = {.dwFileHashInfoSize = sizeof hash};
        path[strcspn(path, "\n")] = '\0';
        if (MsiGetFileVersionA(path, version, &version_size, language, &language_size) != 0)
            version[0] = language[0] = '\0';
        if (MsiGetFileHashA(path, 0, &hash) != 0)
            return 1;
        printf("%s\t%s", version, language);
        for (int i = 0; i < 4; i++)
            printf("\t%ld", (long)hash.dwData[i]);
        printf("\n");
    }
    return !list;
}
#endif
