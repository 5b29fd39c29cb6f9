# Single precision. Nearly all of FFTW is codelets, each a transform of one size, from which its planner puts any
# other size together. Those for the factors that tk_fft_size gives are enough.
set(scalar_codelets "(n1|t1|r2c[fb]|r2cfII|r2cbIII|h[fb]|hc2c[fb]dft)_(2|3|4|5|8|16)")
set(vector_codelets "(n[12][fb]v|t[12][fb]v|hc2c[fb]dftv)_(2|3|4|5|6|8|10|12|16|32)")

# Adds the codelets of a folder that match to `codelets`, with the table in which the planner finds them.
function(choose_codelets folder pattern table)
    file(GLOB files ${source}/${folder}/*.c)
    list(FILTER files INCLUDE REGEX "/(${pattern})\\.c$")
    set(text "#include \"kernel/ifftw.h\"\n")
    set(entries "")
    foreach(file ${files})
        get_filename_component(name ${file} NAME_WE)
        string(APPEND text "void fftwf_codelet_${name}${ARGN}(planner *);\n")
        string(APPEND entries "SOLVTAB(fftwf_codelet_${name}${ARGN}), ")
    endforeach()
    file(WRITE ${generated}/${table}.c "${text}const solvtab fftwf_solvtab_${table} = {${entries}SOLVTAB_END};\n")
    set(codelets ${codelets} ${files} ${generated}/${table}.c PARENT_SCOPE)
endfunction()

set(codelets "")
set(features "")
choose_codelets(dft/scalar/codelets ${scalar_codelets} dft_standard)
foreach(kind r2cf r2cb r2r)
    choose_codelets(rdft/scalar/${kind} ${scalar_codelets} rdft_${kind})
endforeach()
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 OR EMSCRIPTEN)
    foreach(kind dft rdft)
        choose_codelets(${kind}/simd/sse2 ${vector_codelets} ${kind}_sse2 _sse2)
        list(APPEND codelets ${kind}/simd/sse2/genus.c)
    endforeach()
    list(APPEND codelets simd-support/sse2.c simd-support/taint.c)
    list(APPEND features HAVE_SSE2)
endif()
if(EMSCRIPTEN)
    # FFTW must not ask the processor for SSE2, and must use the intrinsics in place of GCC's x86 assembly. With those
    # it reads a variable before it sets it.
    set_source_files_properties(${source}/simd-support/sse2.c PROPERTIES COMPILE_DEFINITIONS _M_X64)
    file(WRITE ${generated}/no_assembly.h "#include \"kernel/ifftw.h\"\n#include <xmmintrin.h>\n#undef __GNUC__\n")
    file(GLOB vector_files ${source}/*dft/simd/sse2/*.c)
    set_source_files_properties(${vector_files} PROPERTIES COMPILE_OPTIONS
                                "-include;no_assembly.h;-ftrivial-auto-var-init=pattern")
endif()
if(NOT WIN32)
    list(APPEND features USING_POSIX_THREADS HAVE_ALLOCA_H)
endif()

header(cmake.config.h.in config.h ${standard_headers} ${features} FFTW_SINGLE DISABLE_FORTRAN HAVE_ALLOCA HAVE_ISNAN
       HAVE_GETTIMEOFDAY HAVE_SNPRINTF HAVE_STDDEF_H HAVE_THREADS TIME_WITH_SYS_TIME FFTW_VERSION=3.3.10
       SIZEOF_FLOAT=4 SIZEOF_DOUBLE=8 SIZEOF_INT=4 SIZEOF_UNSIGNED_INT=4 SIZEOF_LONG_LONG=8
       SIZEOF_UNSIGNED_LONG_LONG=8 SIZEOF_LONG=${long_size} SIZEOF_UNSIGNED_LONG=${long_size}
       SIZEOF_SIZE_T=${CMAKE_SIZEOF_VOID_P} SIZEOF_PTRDIFF_T=${CMAKE_SIZEOF_VOID_P})
set(api "apiplan|configure|execute|execute-dft(-r2c|-c2r)?|malloc|mapflags|mktensor-rowmajor|extract-reim|rdft2-pad"
        "the-planner|plan-(many-)?dft(-r2c|-c2r)?(-1d)?|version")
list(JOIN api | api)
file(GLOB entry_points ${source}/api/*.c)
list(FILTER entry_points INCLUDE REGEX "/(${api})\\.c$")
library(fftw3f SOURCES ${entry_points} kernel/*.c dft/*.c dft/scalar/*.c rdft/*.c rdft/scalar/*.c reodft/*.c
        ${codelets} FOLDERS . DEFINE WITH_OUR_MALLOC HEADERS api/fftw3.h)
library(fftw3f_threads SOURCES threads/*.c EXCLUDE "openmp|f77api" FOLDERS . HEADERS api/fftw3.h)
