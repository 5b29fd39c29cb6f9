cmake_minimum_required(VERSION 3.20)

file(STRINGS libtape/include/tape/base.h version REGEX "^#define TAPE_VERSION_")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS libtape/include/tape/base.h)

project(tapekit VERSION ${version} LANGUAGES C
        DESCRIPTION "Reads, writes and verifies the cassettes of East German home computers")

option(TAPEKIT_PORTAUDIO "Play and record through a sound card" ON)
option(TAPEKIT_TESTS "Build the tests" ON)
option(TAPEKIT_WERROR "Treat warnings as errors" OFF)
set(TAPEKIT_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla
                    -Werror=implicit-function-declaration)
if(TAPEKIT_WERROR)
    add_compile_options(-Werror)
endif()
if(TAPEKIT_SANITIZE)
    add_compile_options(-fsanitize=${TAPEKIT_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=${TAPEKIT_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
include(cmake/dependencies.cmake)
include(cmake/platform.cmake)
set(TAPE_MODULES sndfile fftw3f jansson zlib nettle)
if(TAPEKIT_PORTAUDIO)
    list(APPEND TAPE_MODULES portaudio-2.0)
endif()
tape_find_dependencies(REQUIRED ${TAPE_MODULES})

add_subdirectory(libtape)
if(EMSCRIPTEN) # the page takes the place of the command
    add_subdirectory(web)
    return()
endif()
add_subdirectory(cli)
if(TAPEKIT_PLATFORM STREQUAL posix) # the other systems have nothing to install
    include(cmake/install.cmake)
    include(cmake/package.cmake)
endif()
if(TAPEKIT_TESTS)
    enable_testing()
    add_compile_definitions(${TAPEKIT_SYSTEM_DEFINITIONS})
    add_subdirectory(tests)
endif()
