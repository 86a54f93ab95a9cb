find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(unit_tests ${unit_sources} $<TARGET_OBJECTS:ccfm_api>)
target_link_libraries(unit_tests PRIVATE ccfm_core GTest::gtest_main)
target_compile_definitions(unit_tests PRIVATE CCFM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_compile_options(unit_tests PRIVATE -O0)  # The time goes into the library, and into compiling.
gtest_discover_tests(unit_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST)

add_executable(lhapdf_values validation/lhapdf_values.cpp)
target_link_libraries(lhapdf_values PRIVATE ccfm_core)
