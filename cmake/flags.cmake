# Only the step's explicit mul_add is fused, so that a chain's bits depend on neither its lane nor the
# width of the vectors.
add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:-ffp-contract=off;-fno-math-errno>")

if(CCFM_SANITIZE OR CCFM_FUZZ)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options("$<$<COMPILE_LANGUAGE:C,CXX>:${sanitizers};-D_GLIBCXX_ASSERTIONS>")
  add_link_options(${sanitizers})
endif()
if(CCFM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

# The project's own include directories, for everything that is built here.
add_library(ccfm_internal INTERFACE)
target_include_directories(ccfm_internal INTERFACE
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(ccfm_internal INTERFACE fmt::fmt Threads::Threads)

add_library(ccfm_warnings INTERFACE)
target_compile_options(ccfm_warnings INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wpedantic;-Wshadow;$<$<BOOL:${CCFM_WERROR}>:-Werror>>"
  "$<$<AND:$<COMPILE_LANGUAGE:CUDA>,$<BOOL:${CCFM_WERROR}>>:--Werror=all-warnings>")
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 warns falsely inside std::string (its bug 105329).
  target_compile_options(ccfm_warnings INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
endif()
target_compile_options(ccfm_warnings INTERFACE
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2018;-Wall;$<$<BOOL:${CCFM_WERROR}>:-Werror>>")
