tapekit_python_test(${CMAKE_CURRENT_SOURCE_DIR}/test_check_includes.py)
