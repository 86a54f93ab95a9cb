find_package(GTest REQUIRED)
include(GoogleTest)

add_executable(unit_tests $<TARGET_OBJECTS:ccfm_api>)
ccfm_add_unit(unit_tests unit)
target_link_libraries(unit_tests PRIVATE ccfm_core GTest::gtest_main)
target_compile_definitions(unit_tests PRIVATE CCFM_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_compile_options(unit_tests PRIVATE -O0)  # The time goes into the library, and into compiling.

# What scripts/test --quick leaves out.
string(JOIN ":" slow *ReferenceTable.* *BranchingTable.* *AgreesWith* *StatedErrors* *EverySimdTarget* *PreparedPoints.*
  *PullsBetween* *BothMethods* ThroughAKernel.Meets* ThroughAKernel.Has* *LimitsOnWork* Closure.The* *ByTheBins* DrellYan.* CollinearSolution.* BranchingFit.Finds* Fold.MeetsTheTable* Branching.ShardsAnd* */reference)
gtest_discover_tests(unit_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST TEST_FILTER ${slow} PROPERTIES LABELS slow)
gtest_discover_tests(unit_tests NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST TEST_FILTER -${slow}:Readers.ResultFile)
add_test(NAME Readers.ResultFile COMMAND unit_tests --gtest_filter=Readers.ResultFile)
set_tests_properties(Readers.ResultFile PROPERTIES FAIL_REGULAR_EXPRESSION " 0 tests"
  ENVIRONMENT "LSAN_OPTIONS=suppressions='${CMAKE_CURRENT_SOURCE_DIR}/corrupt_hdf5.supp'")

add_executable(lhapdf_values validation/lhapdf_values.cpp)
target_link_libraries(lhapdf_values PRIVATE ccfm_core)

if(CCFM_HAS_CUDA)
  add_subdirectory(ptx)
endif()
