# Each kind of system has a folder of its own in libtape/platform/ and in cli/platform/.
set(TAPEKIT_PLATFORM posix CACHE STRING "The folder in platform/ that is built")
set(TAPEKIT_SYSTEM_DEFINITIONS _GNU_SOURCE _DARWIN_C_SOURCE _FILE_OFFSET_BITS=64)

# Drops the files of other systems from a list of sources. Only those of this one get to see more than standard C.
function(tapekit_choose_platform list_name)
    set(portable ${${list_name}})
    set(native ${${list_name}})
    list(FILTER portable EXCLUDE REGEX "^platform/[^/]+/")
    list(FILTER native INCLUDE REGEX "^platform/${TAPEKIT_PLATFORM}/")
    set_source_files_properties(${native} PROPERTIES COMPILE_DEFINITIONS "${TAPEKIT_SYSTEM_DEFINITIONS}")
    set(${list_name} ${portable} ${native} PARENT_SCOPE)
endfunction()
