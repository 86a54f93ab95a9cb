# Gives a target every .cpp file of some folders, compiled as one unit: most of a file's compile time goes into the
# headers and templates that they share. So two of the files cannot give one private name to different things.
function(ccfm_add_unit target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(folder ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    set(group ${ARGV1})
    if(CCFM_SMALL_UNITS)
      cmake_path(GET folder FILENAME group)
    endif()
    target_sources(${target} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
