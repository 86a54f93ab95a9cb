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
set(log_level ${CMAKE_MESSAGE_LOG_LEVEL})
set(CMAKE_MESSAGE_LOG_LEVEL NOTICE)  # Even when asked to be quiet, Ceres lists optional parts that it could not find.
ccfm_require(libceres-dev Ceres)
set(CMAKE_MESSAGE_LOG_LEVEL ${log_level})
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

if(missing)
  list(JOIN missing " " missing)
  message(FATAL_ERROR "Libraries that ccfm needs are missing. On Debian, scripts/setup installs them, as does\n"
    "  sudo apt-get install ${missing}\n"
    "Elsewhere, install the equivalents, and name their prefix in CMAKE_PREFIX_PATH if it is unusual.")
endif()
