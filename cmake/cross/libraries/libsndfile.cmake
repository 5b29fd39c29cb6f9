# Windows, too, gets the POSIX calls, so that pipes end as they do elsewhere.
set(codecs vorbis flac mpg123)
set(features HAVE_EXTERNAL_XIPH_LIBS HAVE_MPEG)

# libsndfile has one switch for several codecs. This turns it off for the files that need the module.
macro(optional_codec module switch)
    if(TARGET ${module})
        list(APPEND codecs ${module})
    else()
        file(WRITE ${generated}/no_${module}.h "#include \"sfconfig.h\"\n#undef ${switch}\n")
        foreach(file ${ARGN})
            set_source_files_properties(${source}/src/${file} PROPERTIES COMPILE_OPTIONS "-include;no_${module}.h")
        endforeach()
    endif()
endmacro()
optional_codec(opus HAVE_EXTERNAL_XIPH_LIBS ogg_opus.c)
optional_codec(mp3lame HAVE_MPEG mpeg_l3_encode.c id3.c)
if(NOT WIN32)
    list(APPEND features HAVE_DECL_S_IRGRP)
endif()
header(src/config.h.cmake config.h ${standard_headers} ${features} COMPILER_IS_GCC CPU_IS_LITTLE_ENDIAN HAVE_FSTAT
       HAVE_FTRUNCATE HAVE_GETTIMEOFDAY HAVE_GMTIME HAVE_LOCALTIME HAVE_LRINT HAVE_LRINTF HAVE_LROUND HAVE_SSIZE_T
       HAVE_STDBOOL_H PACKAGE_NAME=libsndfile CPACK_PACKAGE_VERSION_FULL=1.2.0)
library(sndfile SOURCES src/*.c src/*/*.c EXCLUDE "test_[a-z_]*|g72x_test|new|windows" FOLDERS src
        HEADERS include/sndfile.h USES ${codecs})
if(WIN32)
    target_compile_options(sndfile PRIVATE -include emmintrin.h) # all that it needs of immintrin.h
    set_source_files_properties(${source}/src/file_io.c PROPERTIES COMPILE_OPTIONS "-DS_ISSOCK(mode)=0")
endif()
