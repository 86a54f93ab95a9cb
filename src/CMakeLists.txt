configure_file(util/build_info.hpp.in ${PROJECT_BINARY_DIR}/generated/util/build_info.hpp)
file(READ plot/render.py CCFM_RENDER_SCRIPT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS plot/render.py)
configure_file(plot/render_script.hpp.in ${PROJECT_BINARY_DIR}/generated/plot/render_script.hpp @ONLY)

add_library(ccfm_core STATIC)
ccfm_add_folders(ccfm_core config density dis fit formats lhapdf physics results run settings tables util ../host)
target_include_directories(ccfm_core SYSTEM PRIVATE ${CCFM_BOOST_INCLUDE_DIR} ${CCFM_ISAL_INCLUDE_DIR})
target_link_libraries(ccfm_core PUBLIC ccfm_kernels
  PRIVATE ccfm_warnings Ceres::ceres HDF5::HDF5 ZLIB::ZLIB ${CCFM_ISAL} tomlplusplus::tomlplusplus ${YAML_CPP_LIBRARIES})

set(commands
  cli/dis_command.cpp cli/fit_command.cpp
  cli/file_commands.cpp cli/job.cpp cli/progress.cpp cli/report_commands.cpp cli/run_commands.cpp cli/selftest.cpp)
add_library(ccfm_cli STATIC cli/programs.cpp ${commands})
set_source_files_properties(${commands} PROPERTIES UNITY_GROUP cli)
ccfm_add_folders(ccfm_cli plot)
target_link_libraries(ccfm_cli PUBLIC ccfm_core PRIVATE ccfm_warnings CLI11::CLI11 nlohmann_json::nlohmann_json)
set_source_files_properties(cli/programs.cpp PROPERTIES COMPILE_OPTIONS -O1)  # Slow to compile, quick to run.
if(CCFM_HAS_MPI)
  target_sources(ccfm_cli PRIVATE cli/mpi_ranks.cpp)
  target_link_libraries(ccfm_cli PRIVATE MPI::MPI_CXX)
else()
  target_sources(ccfm_cli PRIVATE cli/mpi_absent.cpp)
endif()

add_library(ccfm_api OBJECT)
ccfm_add_folders(ccfm_api api)
target_link_libraries(ccfm_api PRIVATE ccfm_core ccfm_warnings)

if(CCFM_PYTHON)
  return()
endif()

foreach(program ccfm updf_evolve updfread)
  add_executable(${program}_program cli/main.cpp)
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
