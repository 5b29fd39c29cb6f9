# shellcheck shell=bash
# Sourced by samples/demo, tests/run and .ci/run: installs Debian packages and builds.
# Nothing here reads standard input or writes to standard output, which belong to the caller.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." >/dev/null && pwd -P)
# shellcheck disable=SC2034 # the callers use it
build=$(realpath -m "${TAPEKIT_BUILD:-$root/build}")

# Installs what is missing from the named lists in scripts/packages.
install_packages() {
    local list package wanted=() missing=() as_root=()
    for list in "$@"; do
        mapfile -t -O "${#wanted[@]}" wanted < <(sed -n "s/^$list  *\([^ ]*\).*/\1/p" "$root/scripts/packages")
    done
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed. scripts/packages lists what is needed."
        return
    fi
    for package in "${wanted[@]}"; do
        if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i\ * ]]; then
            missing+=("$package")
        fi
    done
    if ((${#missing[@]} == 0)); then
        return
    fi
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}"
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    flock 9 # CI installs for two stages at once, and apt's update does not wait for its lock
    # One broken source in the system's list is no reason to give up.
    "${apt[@]}" update || true
    "${apt[@]}" install --yes --no-install-recommends --no-remove "${missing[@]}"
} </dev/null >&2 9<"$root/scripts/packages"

# configure FOLDER [CMAKE OPTION]... A new folder gets Ninja, and no tests unless an option asks for them.
configure() {
    local folder=$1 cache=$1/CMakeCache.txt first=()
    shift
    if ! grep -qsxF "CMAKE_CACHEFILE_DIR:INTERNAL=$folder" "$cache"; then
        rm -f "$cache" # if there is one, the checkout has moved and CMake would refuse it
        first=(-G Ninja -DTAPEKIT_TESTS=OFF)
    fi
    cmake -S "$root" -B "$folder" --log-level=WARNING "${first[@]}" "$@" >/dev/null
} </dev/null

# compile FOLDER [TARGET]... Only a terminal is shown the progress; errors are always shown.
compile() {
    local log command=(cmake --build "$1" --parallel "$(nproc)")
    shift
    if (($# > 0)); then
        command+=(--target "$@")
    fi
    if [[ -t 2 ]]; then
        "${command[@]}"
    elif ! log=$("${command[@]}" 2>&1); then
        grep -v '^\[[0-9 /%]*\] ' <<<"$log"
        return 1
    fi
} </dev/null >&2
