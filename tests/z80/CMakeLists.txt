find_library(Z80EX_LIBRARY z80ex REQUIRED)

add_library(z80_rig STATIC rig.c console.c rom_folder.c)
target_link_libraries(z80_rig PUBLIC test_support)

foreach(name differential cpu chips built_in built_in_ac1_kc originals basic)
    add_executable(test_z80_${name} test_${name}.c)
    target_link_libraries(test_z80_${name} PRIVATE z80_rig)
    add_test(NAME z80/${name} COMMAND test_z80_${name})
endforeach()
target_link_libraries(test_z80_differential PRIVATE ${Z80EX_LIBRARY})

add_test(NAME z80/command_with_roms COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/command_with_roms.py)
set_tests_properties(z80/command_with_roms PROPERTIES ENVIRONMENT
                     "TAPEKIT=${PROJECT_BINARY_DIR}/tapekit;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli")

# These exit with 77 unless TAPEKIT_ROMS is set when they run.
set_tests_properties(z80/originals z80/basic z80/command_with_roms PROPERTIES SKIP_RETURN_CODE 77)
