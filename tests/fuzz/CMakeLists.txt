option(TAPEKIT_FUZZ "Build tapekit-fuzz, and the library with the counters that guide it" OFF)
if(NOT TAPEKIT_FUZZ)
    return()
endif()
if(NOT CMAKE_C_COMPILER_ID MATCHES Clang OR NOT TAPEKIT_SANITIZE MATCHES address)
    message(FATAL_ERROR "TAPEKIT_FUZZ needs clang and -DTAPEKIT_SANITIZE=address,undefined")
endif()

# Tracing comparisons finds magic numbers, but would slow the signal processing, and the other tests with it.
target_compile_options(tape_objects PRIVATE -fsanitize-coverage=inline-8bit-counters,pc-table)
file(GLOB_RECURSE parsers ${PROJECT_SOURCE_DIR}/formats/*.c)
list(FILTER parsers EXCLUDE REGEX "/(framing/[^/]*|reader\\.c|locate\\.c)$")
set_property(SOURCE ${parsers} TARGET_DIRECTORY tape_objects APPEND PROPERTY COMPILE_OPTIONS
             -fsanitize-coverage=trace-cmp)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(tapekit-fuzz ${sources})
set_target_properties(tapekit-fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(tapekit-fuzz PRIVATE test_support)
target_link_options(tapekit-fuzz PRIVATE -fsanitize=fuzzer)
