library(vorbis SOURCES lib/*.c EXCLUDE "barkmel|psytune|tone|vorbisfile" FOLDERS lib DEFINE alloca=__builtin_alloca
        HEADERS include/vorbis/*.h INTO vorbis USES ogg)
