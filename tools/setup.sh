# shellcheck shell=bash
# Sourced by the scripts beside it: system packages, builds and the Python environment.
# Everything is said on standard error, so that a script's own output stays clean.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${COPPICE_VENV:-$root/.venv}
jobs=${COPPICE_JOBS:-$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)}

# Each is "Debian package|what it is elsewhere".
declare -A requirements=(
    [build]="gcc|a C compiler with OpenMP (GCC or Clang)
libc6-dev|the C library's headers
meson|Meson 1.0 or later
ninja-build|Ninja
pkgconf|pkg-config
libopenmpi-dev|an MPI library
openmpi-bin|mpirun
libp4est-dev|p4est 2.2 or later
libhdf5-openmpi-dev|HDF5 1.10 or later
libpng-dev|libpng
libxxhash-dev|xxHash
libcjson-dev|cJSON"
    [python]="python3-venv|Python 3.11 or later, with venv"
    [test]="libcmocka-dev|cmocka"
    [lint]="git|Git
clang-format|clang-format 14
clang-tidy|clang-tidy 14
libomp-dev|Clang's OpenMP headers
shellcheck|ShellCheck"
)
wanted=()

say() {
    printf '%s\n' "$*" >&2
}

# Stops with a message. Where packages are not managed for the user, lists what must be there.
fail() {
    say "error: $*"
    if ! on_debian_12; then
        say "Check that these are installed (the Debian package is in brackets):"
        local entry
        for entry in "${wanted[@]}"; do
            say "  ${entry#*|} [${entry%%|*}]"
        done
    fi
    exit 1
}

# Prints the calling script's opening comment and stops, if the first argument asks for help.
offer_help() {
    if [[ ${1:-} == -h || ${1:-} == --help ]]; then
        sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
        exit 0
    fi
}

on_debian_12() {
    local release=${COPPICE_OS_RELEASE:-/etc/os-release}
    grep -qsx 'ID=debian' "$release" && grep -qsx 'VERSION_ID="12"' "$release"
}

# need_packages GROUP...: on Debian 12, installs the missing packages of these groups.
need_packages() {
    local group package installed missing=() as_root=()
    for group in "$@"; do
        mapfile -t -O "${#wanted[@]}" wanted <<<"${requirements[$group]}"
    done
    on_debian_12 || return 0

    installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "${wanted[@]%%|*}" 2>/dev/null) || true
    for package in "${wanted[@]%%|*}"; do
        grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    say "Installing the missing packages: ${missing[*]}"
    local advice="as root, run: apt-get update && apt-get install ${missing[*]}"
    if (($(id -u) != 0)); then
        command -v sudo >/dev/null || fail "there is no sudo here; $advice"
        as_root=(sudo)
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -q -o DPkg::Lock::Timeout=300)
    # One unreachable source fails the update, yet the packages may well come from the others.
    "${apt[@]}" update >&2 || say "Could not update the package lists; trying the old ones."
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 ||
        fail "could not install the packages; $advice"
}

# configure DIRECTORY [MESON OPTION...]: sets up a build directory unless it is there already.
configure() {
    local directory=$1 program
    shift
    for program in meson ninja; do
        command -v "$program" >/dev/null || fail "$program was not found"
    done
    [[ -f $directory/build.ninja ]] ||
        meson setup "$directory" "$root" "$@" >&2 ||
        fail "Meson could not set up $directory"
}

# compile DIRECTORY [TARGET...]
compile() {
    ninja -C "$1" -j "$jobs" "${@:2}" >&2 || fail "the build in $1 failed"
}

# Makes the Python environment, again whenever pyproject.toml changes, and puts it on the path.
# One named by COPPICE_VENV is the user's own, and is left as it is.
need_python() {
    if [[ -z ${COPPICE_VENV:-} ]] && ! cmp -s "$root/pyproject.toml" "$venv/pyproject.toml"; then
        say "Installing the Python packages into $venv"
        [[ -x $venv/bin/pip ]] || python3 -m venv "$venv" || fail "could not create $venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile \
            --editable "${root}[dev]" >&2 || fail "could not install the Python packages"
        cp "$root/pyproject.toml" "$venv/"
    fi
    PATH=$venv/bin:$PATH
}

# Builds everything in build/ while the Python packages download.
prepare_tests() {
    need_packages build python test
    configure "$root/build"
    # A build set up before cmocka was installed has left the unit tests out.
    if [[ ! -d $root/build/tests/unit ]]; then
        meson setup --reconfigure -Dtests=enabled "$root/build" "$root" >&2 ||
            fail "Meson could not set up the unit tests"
    fi
    need_python &
    local installer=$!
    compile "$root/build"
    wait "$installer"
    need_python
}
