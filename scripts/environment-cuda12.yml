# For drivers 525 to 579, and for cards before Turing. nvcc gets a host compiler of its own: CUDA 12 takes none after
# GCC 14, and its headers clash with those of glibc 2.41.
channels: [conda-forge, nodefaults]
dependencies: [cuda-nvcc-impl=12.9, libcurand-dev, gxx_linux-64=12, sysroot_linux-64=2.28]
