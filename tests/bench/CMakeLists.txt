# The programs that tests/bench/run starts. They are built with the tests, but are not tests.
file(GLOB benchmarks CONFIGURE_DEPENDS bench_*.c)
foreach(source ${benchmarks})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    target_link_libraries(${name} PRIVATE test_support)
endforeach()

tapekit_python_test(${CMAKE_CURRENT_SOURCE_DIR}/test_bench.py)
