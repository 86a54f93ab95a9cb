# Sourced by the other scripts, from the top of the project. Puts what scripts/setup installs on the PATH.
export PATH="$PWD/.deps/venv/bin:$PATH:/usr/local/cuda/bin:$PWD/.deps/cuda/nvidia/cu13/bin"

# build DIRECTORY [CMAKE OPTION...]
build() {
  local directory=$1
  shift
  # Forgets an earlier search for nvcc that failed, so that a toolkit installed since is found.
  if grep -qs '^CMAKE_CUDA_COMPILER:.*NOTFOUND' "$directory/CMakeCache.txt"; then set -- -UCMAKE_CUDA_COMPILER "$@"; fi
  [ -e "$directory/CMakeCache.txt" ] || set -- -G Ninja "$@"
  cmake -S . -B "$directory" "$@"
  cmake --build "$directory" --parallel "$(nproc)"
}
