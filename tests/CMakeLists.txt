pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC . ${PROJECT_SOURCE_DIR}/libtape ${PROJECT_SOURCE_DIR}/formats)
target_compile_definitions(test_support PUBLIC TEST_DATA_DIR="${CMAKE_CURRENT_SOURCE_DIR}/data"
                           SAMPLES_DIR="${PROJECT_SOURCE_DIR}/samples")
target_link_libraries(test_support PUBLIC tape_static PkgConfig::TAPE_DEPENDENCIES PkgConfig::CHECK m)

file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME unit/${name} COMMAND ${name})
endforeach()

# Runs a file of unittest cases, which may import the modules in cli/.
function(tapekit_python_test script)
    get_filename_component(name ${script} NAME_WE)
    get_filename_component(folder ${script} DIRECTORY)
    get_filename_component(group ${folder} NAME)
    add_test(NAME ${group}/${name} COMMAND Python3::Interpreter -B -m unittest -v ${name} WORKING_DIRECTORY ${folder})
    set(environment TAPEKIT=${PROJECT_BINARY_DIR}/tapekit TAPEKIT_BUILD=${PROJECT_BINARY_DIR}
        PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/cli)
    set_tests_properties(${group}/${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${cli_tests})
    tapekit_python_test(${script})
endforeach()

# Folders with needs of their own.
file(GLOB parts CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(part ${parts})
    get_filename_component(folder ${part} DIRECTORY)
    add_subdirectory(${folder})
endforeach()
