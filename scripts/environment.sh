# Sourced by the other scripts, from the top of the project. Puts what scripts/setup installs on the PATH.
export PATH="$PWD/.deps/venv/bin:$PATH"

# build DIRECTORY [CMAKE OPTION...]
build() {
  local directory=$1
  shift
  [ -e "$directory/CMakeCache.txt" ] || set -- -G Ninja "$@"
  cmake -S . -B "$directory" "$@"
  cmake --build "$directory" --parallel "$(nproc)"
}
