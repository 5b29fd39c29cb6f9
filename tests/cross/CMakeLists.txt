# The tests of this folder need another system's build, and are run by tests/cross/run.
add_executable(make_corpus make_corpus.c)
set_target_properties(make_corpus PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(make_corpus PRIVATE test_support)

add_library(paced_card MODULE paced_card.c)
target_link_libraries(paced_card PRIVATE ${CMAKE_DL_LIBS})
