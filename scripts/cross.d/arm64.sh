# shellcheck shell=bash disable=SC2154 # scripts/cross sets the variables
# A .deb for Debian 12 and Raspberry Pi OS on 64-bit ARM, linked against Debian's own binaries.

# The libraries are unpacked into $prefix. Installing them would force upgrades on the machine's own.
unpack_libraries() {
    local package libraries archives=$cache/apt/debarcharm64/archives
    mapfile -t libraries < <(sed -n 's/^build  *\([^ ]*-dev\)\b.*/\1:arm64/p' "$root/scripts/packages")
    [[ $(cat "$prefix/stamp" 2>/dev/null) != "${libraries[*]}" ]] || return 0
    echo "Unpacking ${libraries[*]}" >&2
    rm -rf "$prefix" "$archives"
    own_apt 'deb [arch=arm64]' -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
        install --download-only --no-install-recommends --yes "${libraries[@]}"
    mkdir -p "$prefix"
    for package in "$archives"/*.deb; do
        dpkg-deb --extract "$package" "$prefix"
        dpkg-deb --info "$package" shlibs >>"$prefix/shlibs" 2>/dev/null || true # not every package has any
    done
    # Absolute links would lead out of the tree.
    find "$prefix" -lname '/*' -printf '%p\0%l\0' | while read -rd '' link && read -rd '' destination; do
        ln -sfnr "$prefix$destination" "$link"
    done
    echo "${libraries[*]}" >"$prefix/stamp"
}

# What Debian's packages say that the users of their libraries must depend on. dpkg-shlibdeps would look only
# among those that are installed.
dependencies() {
    aarch64-linux-gnu-objdump -p "$@" | sed -n 's/^ *NEEDED *\(.*\)\.so\.\(.*\)/\1 \2/p' | while read -r name version; do
        sed -n "s/^${name}[[:blank:]]*${version}[[:blank:]]\+//p" "$prefix/shlibs"
    done | sort -u | paste -sd , | sed 's/, */, /g'
}

build_target() {
    unpack_libraries
    export PKG_CONFIG_LIBDIR=$prefix/usr/lib/aarch64-linux-gnu/pkgconfig PKG_CONFIG_SYSROOT_DIR=$prefix
    configure_tapekit -DCMAKE_SYSROOT="$prefix" -DCMAKE_INSTALL_PREFIX=/usr
    compile "$output"
    rm -f "$output"/*.deb
    (cd "$output" && cpack -D CPACK_DEBIAN_PACKAGE_ARCHITECTURE=arm64 -D CPACK_DEBIAN_PACKAGE_SHLIBDEPS=OFF \
        -D CPACK_DEBIAN_PACKAGE_DEPENDS="$(dependencies tapekit libtape/libtape.so)" >/dev/null)
    ls "$output"/*.deb
}
