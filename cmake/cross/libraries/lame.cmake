library(mp3lame SOURCES libmp3lame/*.c EXCLUDE mpglib_interface FOLDERS include
        DEFINE ${standard_headers} STDC_HEADERS HAVE_ERRNO_H HAVE_FCNTL_H USE_FAST_LOG ieee754_float32_t=float
        HEADERS include/lame.h INTO lame)
