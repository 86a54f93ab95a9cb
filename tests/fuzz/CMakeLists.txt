# One target for each folder of seeds.
add_custom_target(fuzzers)
file(GLOB readers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/seeds seeds/*)
foreach(reader ${readers})
  add_executable(fuzz_${reader} readers.cpp)
  target_compile_definitions(fuzz_${reader} PRIVATE CCFM_READER=${reader})
  target_link_libraries(fuzz_${reader} PRIVATE ccfm_core -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${reader})
endforeach()
