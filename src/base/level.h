/* The compression levels, which the layout names and the encoders carry out. */
#ifndef BASE_LEVEL_H
#define BASE_LEVEL_H

enum level {
    LEVEL_UNSET,
    LEVEL_NONE,
    LEVEL_FAST,
    LEVEL_DEFAULT,
    LEVEL_BEST,
    LEVEL_ZLIB,
    LEVEL_LZX,
    LEVEL_LZX_BEST,
    LEVEL_COUNT,
};

#endif
