# These install, pack and link the build as its users would, which a sanitizer's runtime does not allow.
if(TAPEKIT_SANITIZE)
    return()
endif()

file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
    tapekit_python_test(${script})
endforeach()

# It builds everything again, so tests/run leaves it to a stage of CI.
set_tests_properties(delivery/test_source PROPERTIES COST 100 LABELS slow)
# Installing writes a list of files into the build folder.
set_tests_properties(delivery/test_installed delivery/test_package PROPERTIES RESOURCE_LOCK install_manifest)
