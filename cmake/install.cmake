include(CMakePackageConfigHelpers)

install(TARGETS ccfm_program updf_evolve_program updfread_program)
install(TARGETS ccfm EXPORT ccfm)
install(DIRECTORY include/ccfm TYPE INCLUDE)
install(FILES fortran/ccfm.f90 DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ccfm)  # For other Fortran compilers.
if(CCFM_HAS_FORTRAN)
  install(TARGETS ccfm_fortran EXPORT ccfm)
  install(FILES ${PROJECT_BINARY_DIR}/modules/ccfm.mod DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ccfm)
endif()
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/ccfm)
install(DIRECTORY docs TYPE DOC PATTERN site EXCLUDE)

# The data of HERA and the LHC, if scripts/setup has fetched them, so that an installation can fit on any machine.
file(GLOB hera ${PROJECT_SOURCE_DIR}/.deps/data/nnpdf_data/commondata/HERA_*
  ${PROJECT_SOURCE_DIR}/.deps/data/nnpdf_data/commondata/ATLAS_Z0J_8TEV
  ${PROJECT_SOURCE_DIR}/.deps/data/nnpdf_data/commondata/LHCB_Z0J_13TEV_2022)
if(hera)
  install(DIRECTORY ${hera} DESTINATION ${CMAKE_INSTALL_DATADIR}/ccfm/hera
    REGEX "legacy|_decorr_|_sys_10_|PT-M" EXCLUDE)
  install(FILES cmake/hera-notice.txt DESTINATION ${CMAKE_INSTALL_DATADIR}/ccfm/hera RENAME NOTICE)
endif()
install(FILES README.md LICENSE CITATION.cff TYPE DOC)

# find_package, pkg-config and ccfm-config all work from wherever the installation is moved.
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/ccfm)
install(EXPORT ccfm NAMESPACE ccfm:: FILE ccfm-config.cmake DESTINATION ${package_directory})
write_basic_package_version_file(ccfm-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ccfm-config-version.cmake DESTINATION ${package_directory})

file(RELATIVE_PATH pkgconfig_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH bin_to_prefix ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/ccfm.pc.in ccfm.pc @ONLY)
configure_file(cmake/ccfm-config.in ccfm-config @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/ccfm.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(PROGRAMS ${PROJECT_BINARY_DIR}/ccfm-config TYPE BIN)

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_CONTACT "The ccfm developers")
set(CPACK_PACKAGE_VENDOR "The ccfm developers")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS python3-matplotlib)
include(CPack)
