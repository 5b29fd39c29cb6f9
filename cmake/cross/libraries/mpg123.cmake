header(src/libmpg123/mpg123.h.in mpg123.h API_VERSION=47 BUILD_NO_LARGENAME "INCLUDE_STDLIB_H=#include <stdlib.h>"
       "INCLUDE_SYS_TYPE_H=#include <sys/types.h>")
header(ports/cmake/src/config.cmake.h.in config.h ${standard_headers} HAVE_ATOLL HAVE_DIRENT_H HAVE_SIGNAL_H
       HAVE_STRERROR ACCURATE_ROUNDING FRAME_INDEX GAPLESS IEEE_FLOAT USE_NEW_HUFFTABLE NO_8BIT WITH_SEEKTABLE=1000
       LFS_ALIAS_BITS=64 LFS_ALIAS_TYPE=off_t SIZEOF_LONG=${long_size} SIZEOF_OFF_T=8)
library(mpg123 SOURCES src/libmpg123/*.c src/compat/compat.c src/compat/compat_str.c
        EXCLUDE "calctables|dither|testcpu|getcpuflags_arm|lfs_[a-z]*|[a-z0-9]*_(altivec|i386|i486|8bit)"
        FOLDERS src src/compat src/libmpg123 DEFINE OPT_GENERIC REAL_IS_FLOAT
        HEADERS ${generated}/mpg123.h src/libmpg123/fmt123.h)
