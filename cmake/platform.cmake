# Each kind of system has a folder of its own in libtape/platform/ and in cli/platform/.
set(TAPEKIT_PLATFORM posix CACHE STRING "The folder in platform/ that is built")
set(TAPEKIT_SYSTEM_DEFINITIONS _GNU_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)

if(WIN32)
    list(APPEND TAPEKIT_SYSTEM_DEFINITIONS WIN32_LEAN_AND_MEAN _WIN32_WINNT=0x0601)
    set(TAPE_PLAIN_LIBRARIES fftw3f_threads fftw3f ntdll)
    # MinGW's own printf knows C99, but GCC checks our formats against Microsoft's.
    add_compile_definitions(__USE_MINGW_ANSI_STDIO=1)
    add_compile_options(-Wno-format)
    add_compile_options(-Wno-float-conversion) # its isnan and isfinite trip over that warning
    add_link_options(LINKER:--stack,0x800000) # for every thread, as much as on Linux
endif()

# Drops the files of other systems from a list of sources. Only those of this one get to see more than standard C.
function(tapekit_choose_platform list_name)
    set(portable ${${list_name}})
    set(native ${${list_name}})
    list(FILTER portable EXCLUDE REGEX "^platform/[^/]+/")
    list(FILTER native INCLUDE REGEX "^platform/${TAPEKIT_PLATFORM}/")
    set_source_files_properties(${native} PROPERTIES COMPILE_DEFINITIONS "${TAPEKIT_SYSTEM_DEFINITIONS}")
    set(${list_name} ${portable} ${native} PARENT_SCOPE)
endfunction()
