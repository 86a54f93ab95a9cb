add_library(ccfm_kernels STATIC cpu_launcher.cpp)
target_link_libraries(ccfm_kernels PUBLIC ccfm_internal PRIVATE ccfm_warnings hwy::hwy)

# simd_target.cpp, once for each instruction set. cpu_launcher.cpp chooses among them at run time.
function(ccfm_simd_target name symbol)
  if(CCFM_NATIVE AND NOT name STREQUAL CCFM_NATIVE_SIMD)
    return()
  endif()
  set_property(SOURCE cpu_launcher.cpp APPEND PROPERTY COMPILE_DEFINITIONS CCFM_WITH_${name})
  add_library(ccfm_${name} OBJECT simd_target.cpp)
  target_link_libraries(ccfm_${name} PRIVATE ccfm_internal ccfm_warnings hwy::hwy)
  target_compile_definitions(ccfm_${name} PRIVATE CCFM_TARGET_NAME="${name}" CCFM_TARGET_SYMBOL=${symbol})
  target_compile_options(ccfm_${name} PRIVATE ${ARGN}
    $<$<CXX_COMPILER_ID:GNU>:--param=sra-max-scalarization-size-Ospeed=4096>)  # Keeps structs in registers.
  target_compile_definitions(ccfm_${name} PRIVATE $<$<BOOL:${CCFM_CHECKED}>:CCFM_CHECKED>)
  if(CCFM_FUZZ)  # No parser reaches this code, and Clang takes many minutes to instrument it.
    target_compile_options(ccfm_${name} PRIVATE -fno-sanitize=all)
  elseif(CCFM_SANITIZE)  # This one check keeps every temporary vector in memory, at a cost of minutes.
    target_compile_options(ccfm_${name} PRIVATE -fno-sanitize-address-use-after-scope)
  endif()
  target_sources(ccfm_kernels PRIVATE $<TARGET_OBJECTS:ccfm_${name}>)
endfunction()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(sse4 -msse4.2 -maes -mpclmul)
  set(avx2 ${sse4} -mavx2 -mfma -mf16c -mbmi -mbmi2)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    # A vector that is copied in halves stalls the load that follows.
    set(whole_256 -mmove-max=256 -mstore-max=256)
    set(whole_512 -mmove-max=512 -mstore-max=512)
  endif()
  ccfm_simd_target(avx512 kAvx512Target ${avx2} -mavx512f -mavx512cd -mavx512vl -mavx512dq -mavx512bw ${whole_512})
  ccfm_simd_target(avx2 kAvx2Target ${avx2} -mtune=znver3 ${whole_256})
  ccfm_simd_target(sse4 kSse4Target ${sse4})
  ccfm_simd_target(portable kPortableTarget -march=x86-64)
else()
  ccfm_simd_target(portable kPortableTarget)
endif()

# The assertions of checks.hpp. With the tests, they are on in the two back ends whose speed does not matter.
set(checked $<$<OR:$<BOOL:${CCFM_TESTS}>,$<BOOL:${CCFM_CHECKED}>>:CCFM_CHECKED>)
if(TARGET ccfm_portable)
  target_compile_definitions(ccfm_portable PRIVATE ${checked})
endif()

if(NOT CCFM_HAS_CUDA)
  target_sources(ccfm_kernels PRIVATE cuda_absent.cpp)
  return()
endif()

# cuda_launcher.cu for GPUs. The PTX is kept for the tests.
add_library(ccfm_cuda OBJECT cuda_launcher.cu)
target_link_libraries(ccfm_cuda PRIVATE ccfm_internal ccfm_warnings)
target_compile_definitions(ccfm_cuda PRIVATE $<$<BOOL:${CCFM_CHECKED}>:CCFM_CHECKED>)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/ptx)
target_compile_options(ccfm_cuda PRIVATE
  --use_fast_math --threads=0 --keep --keep-dir=${PROJECT_BINARY_DIR}/ptx)

if(NOT CMAKE_CUDA_ARCHITECTURES)
  # The step needs nothing newer than the oldest architecture, so one PTX serves every GPU, later ones included.
  # CUDA 13 begins at sm_75.
  execute_process(COMMAND ${CMAKE_CUDA_COMPILER} --list-gpu-code OUTPUT_VARIABLE known)
  set(oldest compute_75)
  if(known MATCHES "sm_60\n")
    set(oldest compute_60)
  endif()
  set(codes ${oldest})
  set(wanted 60 70 75 80 86 89 90 100 120)
  if(CCFM_NATIVE)
    set(wanted ${CCFM_NATIVE_GPUS})
    list(REMOVE_DUPLICATES wanted)
  endif()
  foreach(code ${wanted})
    if(known MATCHES "sm_${code}\n" AND code GREATER_EQUAL 60)
      string(APPEND codes ",sm_${code}")
    endif()
  endforeach()
  target_compile_options(ccfm_cuda PRIVATE --gpu-architecture=${oldest} --gpu-code=${codes})
endif()

# The same file for Thrust's OpenMP system.
file(CONFIGURE OUTPUT cuda_host_launcher.cpp CONTENT "#include \"kernels/cuda_launcher.cu\"\n")
add_library(ccfm_cuda_host OBJECT ${CMAKE_CURRENT_BINARY_DIR}/cuda_host_launcher.cpp gpus.cpp)
target_link_libraries(ccfm_cuda_host PRIVATE ccfm_internal ccfm_warnings OpenMP::OpenMP_CXX)
target_compile_definitions(ccfm_cuda_host PRIVATE ${checked} THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_OMP)
if(CCFM_SANITIZE)
  # Thrust picks overloads through references to null. ASan still stops a null access.
  target_compile_options(ccfm_cuda_host PRIVATE -fno-sanitize=null)
endif()
foreach(directory ${CMAKE_CUDA_TOOLKIT_INCLUDE_DIRECTORIES})
  target_include_directories(ccfm_cuda_host SYSTEM PRIVATE ${directory} ${directory}/cccl)
endforeach()

# The static runtime looks for the driver only when asked, so programs start on machines without one.
target_sources(ccfm_kernels PRIVATE $<TARGET_OBJECTS:ccfm_cuda> $<TARGET_OBJECTS:ccfm_cuda_host>)
target_link_libraries(ccfm_kernels PRIVATE ${CCFM_CUDART} ${CMAKE_DL_LIBS} rt OpenMP::OpenMP_CXX)
