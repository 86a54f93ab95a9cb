configure_file(util/build_info.hpp.in ${PROJECT_BINARY_DIR}/generated/util/build_info.hpp)
file(READ plot/render.py CCFM_RENDER_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS plot/render.py)
configure_file(plot/render_script.hpp.in ${PROJECT_BINARY_DIR}/generated/plot/render_script.hpp @ONLY)

# What reads and writes files.
add_library(ccfm_files OBJECT)
ccfm_add_unit(ccfm_files formats config data lhapdf)
target_link_libraries(ccfm_files
  PRIVATE ccfm_internal ccfm_warnings HDF5::HDF5 ZLIB::ZLIB tomlplusplus::tomlplusplus ${CCFM_YAML} ${CMAKE_DL_LIBS})

add_library(ccfm_core STATIC)
ccfm_add_unit(ccfm_core density convolution dis physics results run schemes settings starts tables util ../host)
ccfm_add_unit(ccfm_core fit observables collinear drell_yan)
target_include_directories(ccfm_core SYSTEM PRIVATE ${CCFM_BOOST_INCLUDE_DIR} ${CCFM_CERES_INCLUDE_DIR} ${CCFM_ISAL_INCLUDE_DIR})
target_link_libraries(ccfm_core PUBLIC ccfm_kernels PRIVATE ccfm_files ccfm_warnings Eigen3::Eigen ZLIB::ZLIB ${CCFM_ISAL})
if(CCFM_ICONV)
  target_link_libraries(ccfm_core PRIVATE ${CCFM_ICONV})
endif()

add_library(ccfm_cli STATIC)
ccfm_add_unit(ccfm_cli cli plot)
target_link_libraries(ccfm_cli PUBLIC ccfm_core PRIVATE ccfm_warnings CLI11::CLI11 nlohmann_json::nlohmann_json)
if(CCFM_HAS_MPI)
  target_sources(ccfm_cli PRIVATE cli/mpi/ranks.cpp)
  target_link_libraries(ccfm_cli PRIVATE MPI::MPI_CXX)
else()
  target_sources(ccfm_cli PRIVATE cli/mpi/absent.cpp)
endif()

add_library(ccfm_api OBJECT)
ccfm_add_unit(ccfm_api api)
target_link_libraries(ccfm_api PRIVATE ccfm_core ccfm_warnings)

# These are slow to compile, and only pass work on.
foreach(target ccfm_cli ccfm_api)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:$<IF:$<BOOL:${CCFM_NATIVE}>,-Og,-O1>>)
endforeach()
if(CCFM_NATIVE)
  target_compile_options(ccfm_files PRIVATE -Og)
  target_compile_options(ccfm_core PRIVATE -O2)  # -O1 would halve the speed of a fold.
endif()

if(CCFM_PYTHON)
  return()
endif()

foreach(program ccfm updf_evolve updfread)
  add_executable(${program}_program main.cpp)
  set_target_properties(${program}_program PROPERTIES OUTPUT_NAME ${program})
  target_compile_definitions(${program}_program PRIVATE CCFM_PROGRAM=${program}_main)
  target_link_libraries(${program}_program PRIVATE ccfm_cli ccfm_warnings)
endforeach()

# The public library. It exports only what include/ccfm/ declares.
add_library(ccfm SHARED $<TARGET_OBJECTS:ccfm_api>)
add_library(ccfm::ccfm ALIAS ccfm)
set_target_properties(ccfm PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(ccfm PRIVATE ccfm_core)
target_link_options(ccfm PRIVATE LINKER:--exclude-libs,ALL)
target_compile_features(ccfm PUBLIC cxx_std_20)
target_include_directories(ccfm PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

if(CCFM_HAS_FORTRAN)
  add_library(ccfm_fortran STATIC ${PROJECT_SOURCE_DIR}/fortran/ccfm.f90)
  set_target_properties(ccfm_fortran PROPERTIES
    EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
  target_link_libraries(ccfm_fortran PUBLIC ccfm PRIVATE $<BUILD_INTERFACE:ccfm_warnings>)
  target_include_directories(ccfm_fortran PUBLIC
    $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/modules> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/ccfm>)
endif()
