# shellcheck shell=bash disable=SC2154 # scripts/cross sets the variables
# tapekit.exe, which needs no DLL but those of Windows, and a zip with the manual and the licences.

# The manual as web pages, since Windows has nothing that shows Markdown.
write_manual() {
    local page link
    mkdir -p "$1/docs"
    for page in "$root/README.md" "$root"/docs/*.md; do
        page=${page#"$root/"}
        {
            echo '<!DOCTYPE html><meta charset="utf-8"><title>tapekit</title><style>'
            echo 'body { font: 1rem/1.5 sans-serif; max-width: 50rem; margin: 2rem auto; padding: 0 1rem }'
            echo 'pre { background: #f4f4f4; padding: .5rem; overflow: auto } img { max-width: 100% }'
            echo 'table { border-collapse: collapse } td, th { border: 1px solid #ccc; padding: .2rem .5rem }</style>'
            # Links lead to the web pages, and headings get the anchors that those links name.
            cmark-gfm --extension table "$root/$page" | perl -CS -pe 's/(href="[^":]*)\.md/$1.html/g;
                s{^<(h\d)>(.*)(?=</h)}{"<$1 id=\"" . lc($2 =~ s/<.*?>|&\w+;|[^\w -]//gr =~ tr/ /-/r) . "\">$2"}e'
        } >"$1/${page%.md}.html"
        # Pictures, and whatever else it links to.
        perl -nE 'say for /(?:href|src)="([^":#]+)(?<!\.html)"/g' "$1/${page%.md}.html" | while read -r link; do
            link=$(dirname "$page")/$link
            mkdir -p "$(dirname "$1/$link")"
            cp -rT "$root/$link" "$1/$link"
        done
    done
}

pack() {
    local version name folder
    version=$(sed -n 's/^CMAKE_PROJECT_VERSION:STATIC=//p' "$output/CMakeCache.txt")
    name=tapekit-$version-windows
    folder=$output/$name
    rm -rf "$folder" "$output"/tapekit-*.zip # also those of older versions
    write_manual "$folder"
    cp "$output/tapekit.exe" "$folder"
    install -D -m 644 -t "$folder/samples" "$root/samples/worn-side.flac" # something to drop on it
    cp -r "$prefix/licences" "$folder"
    cp "$root/LICENSE" "$folder/licences/tapekit.txt"
    cp /usr/share/doc/mingw-w64-common/copyright "$folder/licences/mingw-w64.txt"
    cp /usr/share/doc/gcc-mingw-w64-base/copyright "$folder/licences/gcc.txt"
    for licence in GPL-2 GPL-3 LGPL-2 LGPL-2.1 LGPL-3; do # Debian's files only refer to these
        cp "/usr/share/common-licenses/$licence" "$folder/licences/$licence.txt"
    done
    (cd "$output" && cmake -E tar cf "$name.zip" --format=zip "$name")
    rm -r "$folder"
    echo "$folder.zip"
}

build_target() {
    build_libraries libogg libvorbis flac opus mpg123 lame libsndfile fftw3 jansson nettle zlib portaudio19
    configure_tapekit -DCMAKE_EXE_LINKER_FLAGS='-static -s -Wl,--gc-sections'
    compile "$output" tapekit
    echo "$output/tapekit.exe"
    pack
}
