# The web page. scripts/cross web builds it.
set(TAPEKIT_LICENCES "" CACHE PATH "The folder with the licences of the libraries")
set_target_properties(tape_objects PROPERTIES POSITION_INDEPENDENT_CODE OFF)

add_executable(bridge bridge/describe.c bridge/reading.c bridge/writing.c)
target_link_libraries(bridge PRIVATE tape_static)
set_target_properties(bridge PROPERTIES SUFFIX .wasm)
# Without Emscripten's own script: worker/library.js gives the module the little that it needs.
target_link_options(bridge PRIVATE --no-entry -O1 -sSTANDALONE_WASM -sALLOW_MEMORY_GROWTH -sWASM_BIGINT
                    -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0 -sEXPORTED_FUNCTIONS=_malloc
                    -Wl,--strip-all)

file(GLOB_RECURSE parts CONFIGURE_DEPENDS page/* worker/*)
set(page ${PROJECT_BINARY_DIR}/index.html)
set(sample ${PROJECT_SOURCE_DIR}/samples/worn-side.flac)
add_custom_command(OUTPUT ${page} DEPENDS bridge pack.py ${parts} ${sample} COMMENT "Packing index.html" VERBATIM
                   COMMAND python3 ${CMAKE_CURRENT_SOURCE_DIR}/pack.py --library $<TARGET_FILE:bridge>
                           --sample ${sample} --licences ${TAPEKIT_LICENCES} --version ${PROJECT_VERSION} ${page})
add_custom_target(page ALL DEPENDS ${page})
