# Assembles the built-in tape routines. Each becomes a list of bytes that machines/built_in.c includes.
find_program(PASMO pasmo REQUIRED)

set(routines_source ${CMAKE_CURRENT_LIST_DIR}/routines)
set(routines_build ${CMAKE_CURRENT_BINARY_DIR}/routines)
file(MAKE_DIRECTORY ${routines_build})
file(GLOB_RECURSE routines_files CONFIGURE_DEPENDS ${routines_source}/*)

foreach(name vtape supertape ac1 ac1_basic z9001 kc85 kc_basic)
    set(stem ${routines_build}/${name})
    add_custom_command(OUTPUT ${stem}.inc
                       COMMAND ${PASMO} -I ${routines_source} --bin ${routines_source}/${name}.asm ${stem}.bin
                       COMMAND ${CMAKE_COMMAND} -DINPUT=${stem}.bin -DOUTPUT=${stem}.inc
                               -P ${routines_source}/list_bytes.cmake
                       DEPENDS ${routines_files} COMMENT "Assembling ${name}.asm" VERBATIM)
    list(APPEND routines_lists ${stem}.inc)
endforeach()
add_custom_target(z80_routines DEPENDS ${routines_lists})
add_dependencies(tape_objects z80_routines)
target_include_directories(tape_objects PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
