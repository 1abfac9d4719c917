#include "tables/system_folders.h"

#include "base/mem.h"
#include "base/text.h"

#define PROFILE "C:/Users/Administrator"
#define SHELL PROFILE "/AppData/Roaming/Microsoft/Windows"
#define START_MENU "C:/ProgramData/Microsoft/Windows/Start Menu"

static const struct system_folder FOLDERS[] = {
    {"AdminToolsFolder", START_MENU "/Programs/Administrative Tools", false},
    {"AppDataFolder", PROFILE "/AppData/Roaming", false},
    {"CommonAppDataFolder", "C:/ProgramData", false},
    {"CommonFiles64Folder", "C:/Program Files/Common Files", true},
    {"CommonFilesFolder", "C:/Program Files (x86)/Common Files", false},
    {"DesktopFolder", PROFILE "/Desktop", false},
    {"FavoritesFolder", PROFILE "/Favorites", false},
    {"FontsFolder", "C:/Windows/Fonts", false},
    {"LocalAppDataFolder", PROFILE "/AppData/Local", false},
    {"MyPicturesFolder", PROFILE "/Pictures", false},
    {"NetHoodFolder", SHELL "/Network Shortcuts", false},
    {"PersonalFolder", PROFILE "/Documents", false},
    {"PrintHoodFolder", SHELL "/Printer Shortcuts", false},
    {"ProgramFiles64Folder", "C:/Program Files", true},
    {"ProgramFilesFolder", "C:/Program Files (x86)", false},
    {"ProgramMenuFolder", START_MENU "/Programs", false},
    {"RecentFolder", SHELL "/Recent", false},
    {"SendToFolder", SHELL "/SendTo", false},
    {"StartMenuFolder", START_MENU, false},
    {"StartupFolder", START_MENU "/Programs/Startup", false},
    {"System16Folder", "C:/Windows/System", false},
    {"System64Folder", "C:/Windows/System32", true},
    {"SystemFolder", "C:/Windows/SysWOW64", false},
    {"TempFolder", PROFILE "/AppData/Local/Temp", false},
    {"TemplateFolder", SHELL "/Templates", false},
    {"WindowsFolder", "C:/Windows", false},
    {"WindowsVolume", "C:", false},
    {SYSTEM_ROOT_KEY, "C:", false},
};

const struct system_folder *system_folder_find(const char *key)
{
    for (size_t i = 0; i < COUNT_OF(FOLDERS); i++)
        if (text_same_caseless(key, FOLDERS[i].key))
            return &FOLDERS[i];
    return NULL;
}
