#include "tables/system_folders.h"

#include "base/mem.h"
#include "base/text.h"

#define PROFILE "C:/Users/Administrator"
#define SHELL PROFILE "/AppData/Roaming/Microsoft/Windows"
#define START_MENU "C:/ProgramData/Microsoft/Windows/Start Menu"

static const struct system_folder FOLDERS[] = {
    {"AdminToolsFolder", START_MENU "/Programs/Administrative Tools", FOLDER_EITHER, 0},
    {"AppDataFolder", PROFILE "/AppData/Roaming", FOLDER_USER, 0},
    {"CommonAppDataFolder", "C:/ProgramData", FOLDER_MACHINE, 0},
    {"CommonFiles64Folder", "C:/Program Files/Common Files", FOLDER_MACHINE, 64},
    {"CommonFilesFolder", "C:/Program Files (x86)/Common Files", FOLDER_MACHINE, 32},
    {"DesktopFolder", PROFILE "/Desktop", FOLDER_EITHER, 0},
    {"FavoritesFolder", PROFILE "/Favorites", FOLDER_USER, 0},
    {"FontsFolder", "C:/Windows/Fonts", FOLDER_MACHINE, 0},
    {"LocalAppDataFolder", PROFILE "/AppData/Local", FOLDER_USER, 0},
    {"MyPicturesFolder", PROFILE "/Pictures", FOLDER_USER, 0},
    {"NetHoodFolder", SHELL "/Network Shortcuts", FOLDER_USER, 0},
    {"PersonalFolder", PROFILE "/Documents", FOLDER_USER, 0},
    {"PrintHoodFolder", SHELL "/Printer Shortcuts", FOLDER_USER, 0},
    {"ProgramFiles64Folder", "C:/Program Files", FOLDER_MACHINE, 64},
    {"ProgramFilesFolder", "C:/Program Files (x86)", FOLDER_MACHINE, 32},
    {"ProgramMenuFolder", START_MENU "/Programs", FOLDER_EITHER, 0},
    {"RecentFolder", SHELL "/Recent", FOLDER_USER, 0},
    {"SendToFolder", SHELL "/SendTo", FOLDER_USER, 0},
    {"StartMenuFolder", START_MENU, FOLDER_EITHER, 0},
    {"StartupFolder", START_MENU "/Programs/Startup", FOLDER_EITHER, 0},
    {"System16Folder", "C:/Windows/System", FOLDER_MACHINE, 32},
    {"System64Folder", "C:/Windows/System32", FOLDER_MACHINE, 64},
    {"SystemFolder", "C:/Windows/SysWOW64", FOLDER_MACHINE, 32},
    {"TempFolder", PROFILE "/AppData/Local/Temp", FOLDER_MACHINE, 0},
    {"TemplateFolder", SHELL "/Templates", FOLDER_EITHER, 0},
    {"WindowsFolder", "C:/Windows", FOLDER_MACHINE, 0},
    {"WindowsVolume", "C:", FOLDER_MACHINE, 0},
    {SYSTEM_ROOT_KEY, "C:", FOLDER_MACHINE, 0},
};

const struct system_folder *system_folder_find(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(FOLDERS); i++)
        if (text_same_caseless(key, FOLDERS[i].key))
            return &FOLDERS[i];
    return NULL;
}
