# shellcheck shell=bash
# Finds or installs what the other scripts need. They source this file, which moves to the project's root.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin:/usr/sbin:/sbin
target=${CARGO_TARGET_DIR:-$PWD/target}
python_packages=(ruff~=0.17.8 mypy~=2.5.0 numpy h5py matplotlib meshio netCDF4 websockets)

# Each requirement reads "name | test | Debian packages".
build_requirements=(
    "a C compiler | has cc | build-essential"
    "pkg-config | has pkg-config | pkg-config"
    "libclang (set LIBCLANG_PATH) | has_libclang | libclang-dev"
    "MPI (put mpicc and mpirun on PATH) | has_mpi | libopenmpi-dev openmpi-bin"
    "PETSc (set PETSC_DIR and PETSC_ARCH, or PKG_CONFIG_PATH) | has_petsc | libpetsc-real-dev libopenblas-dev"
    "parallel HDF5 (set HDF5_DIR or PKG_CONFIG_PATH) | has_parallel_hdf5 | libhdf5-openmpi-dev"
)
check_requirements=(
    "Python 3 with venv | has_venv | python3 python3-venv"
    "ShellCheck | has shellcheck | shellcheck"
    "Git | has git | git"
)
test_requirements=(
    "the HDF5 tools | has h5dump | hdf5-tools"
    "Gmsh | has gmsh | gmsh"
    "ParaView | has pvpython | paraview python3-paraview libgl1-mesa-dri"
    "Xvfb | has xvfb-run xauth | xvfb xauth libgl1-mesa-dri"
    "SLURM | has slurmctld slurmd sbatch | slurmctld slurmd slurm-client"
    "MUNGE | has munged | munge"
    "the namespace tools | has ip ss unshare nsenter mount | iproute2 util-linux mount"
    "CalculiX | has ccx | calculix-ccx"
    "Chromium and its driver | has chromium chromedriver | chromium chromium-driver"
    "Firefox | has firefox-esr | firefox-esr"
    "rsvg-convert | has rsvg-convert | librsvg2-bin"
)

fail() {
    echo "error: $*" >&2
    exit 1
}

has() {
    local name
    for name; do command -v "$name" >/dev/null || return 1; done
}

has_venv() { python3 -c 'import ensurepip, venv'; }

has_mpi() { [[ -n ${MPI_PKG_CONFIG:-}${CRAY_MPICH_DIR:-} ]] || has "${MPICC:-mpicc}" mpirun; }

has_libclang() {
    local folder folders
    IFS=: read -ra folders <<<"${LIBCLANG_PATH:-}:${LD_LIBRARY_PATH:-}:$(llvm-config --libdir)"
    for folder in "${folders[@]}" /usr/lib/llvm-*/lib /usr/{,local/}lib{,64}; do
        [[ $folder == *libclang* && -f $folder ]] || compgen -G "$folder/libclang.so*" && return
    done
    return 1
}

has_petsc() {
    if [[ -n ${PETSC_DIR:-} ]]; then
        compgen -G "$PETSC_DIR/${PETSC_ARCH:-}/lib/pkgconfig/[Pp][Ee][Tt][Ss]c.pc"
    else
        pkg-config --exists PETSc || pkg-config --exists petsc
    fi
}

has_parallel_hdf5() {
    local flag flags=("-I${HDF5_DIR:-}/include")
    [[ -n ${HDF5_DIR:-} ]] || read -ra flags <<<"$(PKG_CONFIG_ALLOW_SYSTEM_CFLAGS=1 pkg-config --cflags-only-I hdf5)"
    for flag in "${flags[@]}"; do
        grep -q 'define H5_HAVE_PARALLEL 1' "${flag#-I}"/H5pubconf*.h && return
    done
    return 1
}

# Debian may hold a serial HDF5 too, which `pkg-config hdf5` then prefers.
prefer_parallel_hdf5() {
    local folder
    if [[ -z ${HDF5_DIR:-} ]] && ! has_parallel_hdf5 2>/dev/null; then
        for folder in /usr/lib/*/hdf5/openmpi; do
            if [[ -d $folder/include ]]; then export HDF5_DIR=$folder; fi
        done
    fi
}

as_root() {
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# sudo may ask for a password only where somebody can type it.
can_install() {
    has apt-get && { ((EUID == 0)) || { has sudo && { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; }; }
}

# Installs packages without starting their services, now or at the next boot. The tests start their own.
apt_install() (
    echo "Installing $*" >&2
    policy=/usr/sbin/policy-rc.d
    if [[ ! -e $policy ]]; then
        trap 'as_root rm -f "$policy"' EXIT
        printf '#!/bin/sh\nexit 101\n' | as_root install -m 755 /dev/stdin "$policy"
    fi
    services=()
    for daemon in munged slurmd slurmctld; do has "$daemon" || services+=("${daemon/munged/munge}"); done
    as_root apt-get update -qq || echo "Going on with the package lists at hand" >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends --no-remove "$@" || exit
    for service in "${services[@]}"; do as_root systemctl disable "$service" &>/dev/null || true; done
)

# Sets `missing` and `packages` to the names and the packages of the requirements that are not met.
survey() {
    local requirement name test providers
    missing=() packages=()
    prefer_parallel_hdf5
    for requirement; do
        IFS='|' read -r name test providers <<<"$requirement"
        if ! eval "$test" &>/dev/null; then
            missing+=("${name% }")
            read -ra providers <<<"$providers"
            packages+=("${providers[@]}")
        fi
    done
}

require() {
    survey "$@"
    if ((${#missing[@]})) && can_install; then
        apt_install "${packages[@]}" || true
        survey "$@"
    fi
    if ((${#missing[@]})); then
        fail "not found:$(printf '\n  %s' "${missing[@]}")"$'\n'"On Debian, root can run: apt-get install ${packages[*]}"
    fi
}

has_rust() {
    local found
    hash -r
    has cargo && found=$(rustc --version 2>/dev/null) && printf 'rustc %s\n' "$1" "${found#rustc }" | sort -CV
}

require_rust() {
    local version
    version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    has_rust "$version" && return
    # Debian keeps a recent compiler under this name, for its browsers.
    if ! has rustup && can_install && apt_install rustc-web cargo-web rustfmt-web rust-web-clippy ca-certificates; then
        has_rust "$version" && return
    fi
    if ! has rustup; then
        require "curl, to fetch Rust $version | has curl | curl ca-certificates"
        curl --proto '=https' -fsS https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain none || true
    fi
    # The user's default toolchain stays as it is.
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    export RUSTUP_TOOLCHAIN=$version
    has_rust "$version" || rustup toolchain install "$version" --profile minimal -c clippy -c rustfmt || true
    has_rust "$version" || fail "not found: Rust $version or later"
}

# Cargo does not notice that another MPI is loaded.
forget_other_mpi() {
    local mpi
    mpi="${MPI_PKG_CONFIG:-} ${CRAY_MPICH_DIR:-} $("${MPICC:-mpicc}" -show 2>/dev/null || true)"
    if [[ -e $target/mpi && $(<"$target/mpi") != "$mpi" ]]; then
        cargo clean --release --package mpi-sys --package hdf5-metno-sys --package topofront
    fi
    # Cargo marks the folder as its own only if it makes it.
    if [[ -d $target ]]; then echo "$mpi" >"$target/mpi"; fi
}

set_up_build() {
    require "${build_requirements[@]}" "$@"
    require_rust
    forget_other_mpi
    if ((EUID == 0)) && is_open_mpi; then
        export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    fi
}

is_open_mpi() { [[ $(mpirun --version 2>&1) =~ Open\ MPI|OpenRTE ]]; }

set_up_python() {
    local venv=$target/venv
    if [[ $(cat "$venv/packages" 2>/dev/null) != "$venv ${python_packages[*]}" ]]; then
        python3 -m venv --clear "$venv"
        "$venv/bin/pip" install --quiet --disable-pip-version-check "${python_packages[@]}"
        echo "$venv ${python_packages[*]}" >"$venv/packages"
    fi
    PATH=$venv/bin:$PATH
}

set_up_lint() {
    set_up_build "${check_requirements[@]}" "$@"
    set_up_python
}

set_up_tests() { set_up_lint "${test_requirements[@]}"; }
