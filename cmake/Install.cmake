# What cmake --install and cpack deliver. The installed tree can be moved; it keeps pointing to the PETSc that it was built with.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(specfas PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(specfas-solve PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON INSTALL_RPATH $ORIGIN/${bin_to_lib})
install(TARGETS specfas-solve)
set_target_properties(specfas_petsc PROPERTIES EXPORT_NAME petsc)
install(TARGETS specfas specfas_petsc EXPORT specfas INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY docs tutorials TYPE DOC PATTERN __pycache__ EXCLUDE)
install(FILES README.md TYPE DOC OPTIONAL)

install(EXPORT specfas NAMESPACE specfas:: FILE specfasConfig.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/specfas)
write_basic_package_version_file(specfasConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/specfasConfigVersion.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/specfas)

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/specfas.pc.in specfas.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/specfas.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  # dpkg-shlibdeps finds the libraries. The headers need the development package of this very SLEPc, which brings PETSc's and MPI's.
  string(REGEX MATCH "^[0-9]+\\.[0-9]+" release ${PETSC_VERSION})
  string(REPLACE 32 "" index_suffix ${PETSC_INDEX_SIZE})
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libslepc${index_suffix}-real${release}-dev)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libopenblas0)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Adds the solver -snes_type specfas, for finite-volume nonlinear diffusion, to\nPETSc. Holds the library, its headers and the program specfas-solve.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The specfas project")
  set(CPACK_STRIP_FILES ON)
  include(CPack)
endif()
