# shellcheck shell=bash disable=SC2154 # scripts/cross sets the variables
# index.html, one file that holds the page, libtape as WebAssembly, the sample side and the licences.

build_target() {
    # The page writes no compressed audio, and leaves Opus to the browser.
    build_libraries libogg libvorbis flac mpg123 libsndfile fftw3 jansson nettle zlib
    configure_tapekit -DTAPEKIT_LICENCES="$prefix/licences"
    compile "$output" page
    echo "$output/index.html"
}
