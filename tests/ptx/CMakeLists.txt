add_library(ptx_interpreter OBJECT instructions.cpp machine.cpp program.cpp runtime.cpp)
set_target_properties(ptx_interpreter PROPERTIES UNITY_BUILD ON)
target_include_directories(ptx_interpreter PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_include_directories(ptx_interpreter SYSTEM PRIVATE ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
target_compile_definitions(ptx_interpreter PRIVATE CCFM_PTX_FILE="${PROJECT_BINARY_DIR}/ptx/cuda_launcher.ptx")

# The real runtime is an archive, of which nothing is taken as long as the interpreter has every function.
add_executable(ccfm_on_ptx ${PROJECT_SOURCE_DIR}/src/main.cpp)
target_compile_definitions(ccfm_on_ptx PRIVATE CCFM_PROGRAM=ccfm_main)
target_link_libraries(ccfm_on_ptx PRIVATE ptx_interpreter ccfm_cli)

add_executable(library_on_ptx ../programs/library_caller.cpp $<TARGET_OBJECTS:ccfm_api>)
target_link_libraries(library_on_ptx PRIVATE ptx_interpreter ccfm_core)
