# The toolchain for WebAssembly with 128-bit vectors. Files are compiled by the clang behind Debian's emcc, with
# emcc's headers, because emcc takes longer to start than most files take to compile.
set(CMAKE_SYSTEM_NAME Linux) # the nearest that CMake knows
set(CMAKE_SYSTEM_PROCESSOR wasm32)
set(EMSCRIPTEN ON)
set(CMAKE_C_COMPILER clang-14)
set(CMAKE_C_COMPILER_TARGET wasm32-unknown-emscripten)
set(CMAKE_SYSROOT /usr/share/emscripten/cache/sysroot)
# Emscripten's compat folder spells SSE2 in WebAssembly's instructions.
set(CMAKE_C_FLAGS_INIT "-msimd128 -mnontrapping-fptoint -msign-ext -mbulk-memory -D__SSE__ -D__SSE2__ \
-isystem ${CMAKE_SYSROOT}/include/compat")
set(CMAKE_C_LINK_EXECUTABLE "emcc <LINK_FLAGS> <OBJECTS> -o <TARGET> <LINK_LIBRARIES>")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(TAPEKIT_PORTAUDIO OFF CACHE BOOL "")
