# What ccfm needs, from conda-forge alone. scripts/setup makes it in .deps/conda where apt cannot serve, and appends
# what a full build and the tests need besides. So `dependencies` must stay last.
channels: [conda-forge, nodefaults]
dependencies:
  - gcc=15  # CUDA 13 takes no later one.
  - gxx=15
  - binutils
  - sysroot_linux-64=2.28  # What is built then runs wherever glibc is that old or newer.
  - cmake>=3.25
  - ninja
  - patchelf
  - python=3.12
  - hdf5=*=nompi*
  - fmt
  - libhwy
  - tomlplusplus
  - yaml-cpp
  - cli11
  - nlohmann_json
  - libboost-headers
  - isa-l
  - zlib
  - ceres-solver=*=cpu*
  - eigen
