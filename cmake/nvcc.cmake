# Sets CMAKE_CUDA_COMPILER, if there is one that suits this machine's GPUs. A GPU is never left out in silence.

# pip hides what a build prints unless it fails.
set(severity WARNING)
if(CCFM_PYTHON)
  set(severity FATAL_ERROR)
endif()

set(given)
if(CMAKE_CUDA_COMPILER)
  set(given ${CMAKE_CUDA_COMPILER})
else()
  unset(CMAKE_CUDA_COMPILER CACHE)  # The toolkit may have come since an earlier search failed.
endif()
execute_process(COMMAND bash ${CMAKE_CURRENT_LIST_DIR}/../scripts/find_nvcc ${given}
  OUTPUT_VARIABLE answer RESULT_VARIABLE status OUTPUT_STRIP_TRAILING_WHITESPACE)

if(status EQUAL 3)
  message(STATUS "ccfm: ${answer}")
elseif(NOT status EQUAL 0 AND given)
  message(${severity} "${answer}\nThis build directory keeps its compiler: remove it to choose another.")
elseif(NOT status EQUAL 0)
  message(${severity} "${answer}")
elseif(NOT given)
  set(ENV{CUDACXX} ${answer})
  # conda-forge's nvcc has its host compiler beside it.
  cmake_path(REPLACE_FILENAME answer ${CMAKE_HOST_SYSTEM_PROCESSOR}-conda-linux-gnu-g++ OUTPUT_VARIABLE own_host)
  if(EXISTS ${own_host} AND NOT DEFINED ENV{CUDAHOSTCXX})
    set(ENV{CUDAHOSTCXX} ${own_host})
    set(CMAKE_CUDA_HOST_COMPILER ${own_host} CACHE FILEPATH "The compiler that nvcc calls" FORCE)
  endif()
  check_language(CUDA)
  if(NOT CMAKE_CUDA_COMPILER)
    execute_process(COMMAND nvidia-smi -L RESULT_VARIABLE no_gpu OUTPUT_QUIET ERROR_QUIET)
    if(no_gpu)
      set(severity WARNING)
    endif()
    message(${severity} "${answer} cannot compile a test program, so there is no GPU back end. If it refuses your "
      "C++ compiler, name an older one in CUDAHOSTCXX. To build without the GPU, set CCFM_CUDA=OFF in the environment.")
  endif()
endif()
