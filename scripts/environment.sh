# Sourced by the other scripts, from the top of the project. Puts what scripts/setup has installed on the PATH.
if [ -e .deps/conda.yml ]; then
  export PATH="$PWD/.deps/conda/bin:$PATH" CMAKE_PREFIX_PATH=$PWD/.deps/conda
  export CC=$PWD/.deps/conda/bin/gcc CXX=$PWD/.deps/conda/bin/g++ FC=$PWD/.deps/conda/bin/gfortran
  [ -x "$FC" ] || unset FC
fi
export PATH="$PWD/.deps/venv/bin:$PATH"
export CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}

# build PRESET [CMAKE OPTION...]
build() {
  local generator
  generator=$(sed -n 's/^CMAKE_GENERATOR:INTERNAL=//p' build/CMakeCache.txt 2>/dev/null || true)
  cmake --preset "$@" -G "${generator:-Ninja}"  # An earlier build may have been made for Make.
  cmake --build --preset "$1"
}

# With the compiler cache, the Python package need not compile the library again.
use_compiler_cache() {
  export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$PWD CCACHE_DIR=${CCACHE_DIR:-$PWD/.deps/ccache}
  export CCACHE_SLOPPINESS=locale  # Python gives its children a locale where there is none.
}
