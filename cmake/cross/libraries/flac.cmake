# Without FLAC__NO_DLL its headers would have their users look for a DLL.
add_compile_definitions(FLAC__NO_DLL)
if(WIN32)
    set(windows_sources src/share/win_utf8_io/*.c)
endif()
library(flac SOURCES src/libFLAC/*.c ${windows_sources} EXCLUDE ".*_intrin_.*|ogg_[a-z_]*|metadata_iterators"
        FOLDERS include src/libFLAC/include HEADERS include/FLAC/*.h INTO FLAC
        DEFINE ${standard_headers} HAVE_FSEEKO HAVE_LROUND HAVE_BSWAP16 HAVE_BSWAP32 FLAC__NO_ASM FLAC__HAS_OGG=0
               ENABLE_64_BIT_WORDS=1 PACKAGE_VERSION="1.4.2")
