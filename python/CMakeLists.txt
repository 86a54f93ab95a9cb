find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS bindings.cpp $<TARGET_OBJECTS:ccfm_api>)
target_link_libraries(_core PRIVATE ccfm_cli ccfm_warnings)
target_compile_options(_core PRIVATE -O1)  # Slow to compile, and it only passes calls on.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(_core PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS _core DESTINATION ccfm)

option(CCFM_BUNDLE "Put the shared libraries into the wheel" ON)
find_program(CCFM_PATCHELF patchelf)
if(CCFM_BUNDLE AND NOT CCFM_PATCHELF)
  message(WARNING "There is no patchelf, so this wheel will need the libraries of this machine. scripts/setup installs it.")
elseif(CCFM_BUNDLE AND NOT CCFM_SANITIZE)
  install(CODE "execute_process(COMMAND \"${Python_EXECUTABLE}\" \"${CMAKE_CURRENT_SOURCE_DIR}/bundle.py\"
    \"\${CMAKE_INSTALL_PREFIX}/ccfm/$<TARGET_FILE_NAME:_core>\" \"${CCFM_PATCHELF}\" COMMAND_ERROR_IS_FATAL ANY)")
endif()
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${SKBUILD_DATA_DIR}/share/ccfm)
