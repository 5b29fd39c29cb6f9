pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)

# A command is one file: commands/NAME.c defines cli_command_NAME.
file(GLOB command_files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} commands/*.c)
set(declarations "")
set(entries "")
foreach(file ${command_files})
    string(REGEX REPLACE "^commands/(.*)\\.c$" "cli_command_\\1" symbol ${file})
    string(APPEND declarations "extern const cli_command ${symbol};\n")
    string(APPEND entries "&${symbol}, ")
endforeach()
configure_file(commands.c.in commands.c @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c)
list(FILTER sources EXCLUDE REGEX "^(main\\.c|generate/)")
tapekit_choose_platform(sources)
add_library(tapekit_commands STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/commands.c)
# The top folder is there for libtape/platform/, which the command shares with the library.
target_include_directories(tapekit_commands PUBLIC . ${PROJECT_SOURCE_DIR})
target_link_libraries(tapekit_commands PUBLIC tape_static PkgConfig::JANSSON PkgConfig::NETTLE Threads::Threads m)

add_executable(tapekit main.c)
set_target_properties(tapekit PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(tapekit PRIVATE tapekit_commands)
install(TARGETS tapekit)

# The man page and the completions are made from the same descriptors as --help, and so cannot fall behind.
add_executable(tapekit-generate generate/generate.c generate/completion.c generate/manual.c)
target_link_libraries(tapekit-generate PRIVATE tapekit_commands)

function(tapekit_generate kind template output destination)
    set(output ${PROJECT_BINARY_DIR}/${output})
    get_filename_component(folder ${output} DIRECTORY)
    add_custom_command(OUTPUT ${output} DEPENDS tapekit-generate ${template}
                       COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
                       COMMAND tapekit-generate ${kind} ${template} ${output} VERBATIM)
    add_custom_target(tapekit-${kind} ALL DEPENDS ${output})
    install(FILES ${output} DESTINATION ${destination})
endfunction()

configure_file(${PROJECT_SOURCE_DIR}/man/tapekit.1.in tapekit.1.in @ONLY)
tapekit_generate(manual ${CMAKE_CURRENT_BINARY_DIR}/tapekit.1.in man/tapekit.1 ${CMAKE_INSTALL_MANDIR}/man1)
tapekit_generate(bash ${CMAKE_CURRENT_SOURCE_DIR}/generate/tapekit.bash.in completion/tapekit
                 ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
set(TAPEKIT_ZSH_DIR ${CMAKE_INSTALL_DATADIR}/zsh/site-functions CACHE STRING "Where zsh's completion goes")
tapekit_generate(zsh ${CMAKE_CURRENT_SOURCE_DIR}/generate/tapekit.zsh.in completion/_tapekit ${TAPEKIT_ZSH_DIR})
