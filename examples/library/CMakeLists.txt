# Builds the examples against an installed ccfm.
cmake_minimum_required(VERSION 3.25)
project(ccfm_examples C CXX)
find_package(ccfm 1.0 REQUIRED)

add_executable(example_cpp example.cpp)
target_link_libraries(example_cpp PRIVATE ccfm::ccfm)

add_executable(example_c example.c)
target_link_libraries(example_c PRIVATE ccfm::ccfm)

if(TARGET ccfm::fortran)
  enable_language(Fortran)
  add_executable(example_fortran example.f90)
  target_link_libraries(example_fortran PRIVATE ccfm::fortran)
endif()
