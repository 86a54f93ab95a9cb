find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
pybind11_add_module(_core NO_EXTRAS bindings.cpp $<TARGET_OBJECTS:ccfm_api>)
target_link_libraries(_core PRIVATE ccfm_cli ccfm_warnings)
target_compile_options(_core PRIVATE -O1)  # Slow to compile, and it only passes calls on.
target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
install(TARGETS _core DESTINATION ccfm)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${SKBUILD_DATA_DIR}/share/ccfm)
