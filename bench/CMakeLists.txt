foreach(name steps density)
  add_executable(bench_${name} ${name}.cpp)
  target_link_libraries(bench_${name} PRIVATE ccfm_core ccfm_warnings)
endforeach()

# Built as it was when it was timed beside the Fortran.
add_executable(bench_yardstick yardstick.cpp)
target_compile_options(bench_yardstick PRIVATE -O2 -fmath-errno)
