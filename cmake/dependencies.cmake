# The libraries that every build needs. All that are missing are named at once, with their Debian packages.
set(missing)
macro(ccfm_require debian_package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND missing ${debian_package})
  endif()
endmacro()

find_package(Threads REQUIRED)
ccfm_require(zlib1g-dev ZLIB)
ccfm_require(libhdf5-dev HDF5 1.10.7 COMPONENTS C)
ccfm_require(libfmt-dev fmt)
ccfm_require(libhwy-dev hwy)
ccfm_require(libtomlplusplus-dev tomlplusplus)
ccfm_require(libyaml-cpp-dev yaml-cpp)
ccfm_require(libeigen3-dev Eigen3 NO_MODULE)
ccfm_require(libcli11-dev CLI11)
ccfm_require(nlohmann-json3-dev nlohmann_json)

find_path(CCFM_ISAL_INCLUDE_DIR isa-l/igzip_lib.h)
find_library(CCFM_ISAL isal)
if(NOT CCFM_ISAL_INCLUDE_DIR OR NOT CCFM_ISAL)
  list(APPEND missing libisal-dev)
endif()
find_path(CCFM_BOOST_INCLUDE_DIR boost/math/quadrature/gauss.hpp)
if(NOT CCFM_BOOST_INCLUDE_DIR)
  list(APPEND missing libboost-math-dev)
endif()

# Only a header of Ceres is used. Its library is mostly linked with parts of SuiteSparse that are under the GPL.
find_path(CCFM_CERES_INCLUDE_DIR ceres/tiny_solver.h)
if(NOT CCFM_CERES_INCLUDE_DIR)
  list(APPEND missing libceres-dev)
endif()
# glibc has iconv. Where GNU libiconv is installed too, as by conda-forge, its header comes first and needs its library.
find_library(CCFM_ICONV iconv)
# yaml-cpp 0.8 has renamed its target.
set(CCFM_YAML yaml-cpp)
if(TARGET yaml-cpp::yaml-cpp)
  set(CCFM_YAML yaml-cpp::yaml-cpp)
endif()
if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "Libraries that ccfm needs are missing. On Debian they are\n"
    "  sudo apt-get install ${missing}\n"
    "scripts/setup installs them on any Linux, also without root. Then run `source scripts/environment.sh`. "
    "For your own copies, name their prefix in CMAKE_PREFIX_PATH.")
endif()
