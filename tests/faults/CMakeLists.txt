# tapekit with faults on request. Wrapping at link time, unlike preloading, also works under the sanitizers.
add_executable(tapekit-faulty faults.c ${PROJECT_SOURCE_DIR}/cli/main.c)
set_target_properties(tapekit-faulty PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(tapekit-faulty PRIVATE tapekit_commands)
foreach(function malloc calloc realloc fsync renameat2 rename link)
    target_link_options(tapekit-faulty PRIVATE LINKER:--wrap=${function})
endforeach()
