# Globbed, so that a new format needs no more than its file and its line in the registry.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c ${PROJECT_SOURCE_DIR}/formats/*.c)
tapekit_choose_platform(sources)

add_library(tape_objects OBJECT ${sources})
set_target_properties(tape_objects PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
target_include_directories(tape_objects PRIVATE include . ${PROJECT_SOURCE_DIR}/formats)
target_compile_definitions(tape_objects PRIVATE TK_VERSION="${PROJECT_VERSION}"
                           TK_HAVE_PORTAUDIO=$<BOOL:${TAPEKIT_PORTAUDIO}>)
target_compile_options(tape_objects PRIVATE -fno-math-errno -fno-trapping-math -ffp-contract=off -fopenmp-simd)
# A loop that clang cannot vectorise, as under a sanitizer, is no fault.
target_compile_options(tape_objects PRIVATE $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
target_link_libraries(tape_objects PRIVATE PkgConfig::TAPE_DEPENDENCIES)
include(z80/routines.cmake)

add_library(tape SHARED $<TARGET_OBJECTS:tape_objects>)
set_target_properties(tape PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                      LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
if(NOT APPLE) # its linker knows no version scripts
    target_link_options(tape PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
endif()

add_library(tape_static STATIC $<TARGET_OBJECTS:tape_objects>)
set_target_properties(tape_static PROPERTIES OUTPUT_NAME tape)

foreach(library tape tape_static)
    add_library(libtape::${library} ALIAS ${library})
    target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                               $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    target_link_libraries(${library} PRIVATE PkgConfig::TAPE_DEPENDENCIES)
endforeach()
