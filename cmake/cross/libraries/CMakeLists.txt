# Builds static libraries from Debian 12's source packages for scripts/cross. Each package has a file here.
#
# The packages' own build systems would spend minutes on probing the compiler and on parts that we never call.
# All our targets are little-endian and have C99 with GCC's extensions, so the answers are known.
cmake_minimum_required(VERSION 3.20)
project(tapekit_libraries C)

set(PACKAGES "" CACHE STRING "The source packages to build, each after those that it uses")
set(SOURCES "" CACHE PATH "Has a folder for each of them")

add_compile_options(-O2 -w -pipe -fno-math-errno -ffunction-sections -fdata-sections)
add_compile_definitions(NDEBUG _FILE_OFFSET_BITS=64)

# library(MODULE SOURCES glob... [EXCLUDE regex] [FOLDERS folder...] [DEFINE name...] [HEADERS glob... [INTO folder]]
#         [USES module...] [LINK flag...])
# Paths start at the package's source. MODULE is the name by which pkg-config knows the library.
function(library module)
    cmake_parse_arguments(PARSE_ARGV 1 arg "" "EXCLUDE;INTO" "SOURCES;FOLDERS;DEFINE;HEADERS;USES;LINK")
    foreach(paths SOURCES FOLDERS HEADERS)
        list(TRANSFORM arg_${paths} PREPEND ${source}/ REGEX "^[^/]")
    endforeach()
    file(GLOB files ${arg_SOURCES})
    if(arg_EXCLUDE)
        list(FILTER files EXCLUDE REGEX "/(${arg_EXCLUDE})\\.c$")
    endif()
    add_library(${module} STATIC ${files})
    target_include_directories(${module} PRIVATE ${generated} ${arg_FOLDERS} ${CMAKE_INSTALL_PREFIX}/include)
    target_compile_definitions(${module} PRIVATE ${arg_DEFINE})
    install(TARGETS ${module} DESTINATION lib)

    # At once, since the libraries after this one include them.
    file(GLOB headers ${arg_HEADERS})
    file(COPY ${headers} DESTINATION ${CMAKE_INSTALL_PREFIX}/include/${arg_INTO} FOLLOW_SYMLINK_CHAIN)
    list(JOIN arg_USES " " requires)
    list(JOIN arg_LINK " " flags)
    file(WRITE ${CMAKE_INSTALL_PREFIX}/lib/pkgconfig/${module}.pc
         "prefix=\${pcfiledir}/../..\nName: ${module}\nDescription: ${package}\nVersion: 0\nRequires: ${requires}\n"
         "Cflags: -I\${prefix}/include\nLibs: -L\${prefix}/lib -l${module} ${flags}\n")
endfunction()

# header(TEMPLATE OUTPUT [NAME | NAME=VALUE]...) fills in a template. A name alone stands for NAME=1.
function(header template output)
    foreach(setting ${ARGN})
        if(setting MATCHES "^([^=]+)=(.*)$")
            set(${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
        else()
            set(${setting} 1)
        endif()
    endforeach()
    configure_file(${source}/${template} ${generated}/${output} @ONLY)
endfunction()

if(WIN32)
    set(long_size 4)
    # The declarations of all the AVX instructions take longer to read than most files take to compile.
    add_compile_definitions(WIN32_LEAN_AND_MEAN _X86INTRIN_H_INCLUDED _IMMINTRIN_H_INCLUDED)
else()
    set(long_size ${CMAKE_SIZEOF_VOID_P})
endif()
set(standard_headers HAVE_INTTYPES_H HAVE_LIMITS_H HAVE_STDINT_H HAVE_STDIO_H HAVE_STDLIB_H HAVE_STRING_H
                     HAVE_STRINGS_H HAVE_SYS_STAT_H HAVE_SYS_TIME_H HAVE_SYS_TYPES_H HAVE_UNISTD_H)

foreach(package ${PACKAGES})
    set(source ${SOURCES}/${package})
    set(generated ${PROJECT_BINARY_DIR}/${package})
    include(${package}.cmake)
    install(FILES ${source}/debian/copyright DESTINATION licences RENAME ${package}.txt)
endforeach()
