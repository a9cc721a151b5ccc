include(CMakePackageConfigHelpers)
set(packaging ${PROJECT_SOURCE_DIR}/packaging)

install(TARGETS gatesat_program)
if(TARGET gatesat_mpi)
  install(TARGETS gatesat_mpi)
endif()
install(TARGETS gatesat_shared gatesat_static EXPORT gatesat)
install(FILES ${PROJECT_SOURCE_DIR}/include/gatesat.h TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/gatesat)
install(EXPORT gatesat NAMESPACE gatesat:: FILE gatesat-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(gatesat-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${packaging}/gatesat-config.cmake ${PROJECT_BINARY_DIR}/gatesat-config-version.cmake
        DESTINATION ${package_folder})

# The prefix is found from the file's own place, because `cmake --install --prefix` may change it.
file(RELATIVE_PATH prefix_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(${packaging}/gatesat.pc.in gatesat.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/gatesat.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# The manual page is made from the same tables as --help.
add_executable(gatesat_manual_page ${packaging}/manual_page.c)
target_link_libraries(gatesat_manual_page PRIVATE gatesat_cli)
add_custom_command(OUTPUT gatesat.1 COMMAND gatesat_manual_page > gatesat.1 DEPENDS gatesat_manual_page)
add_custom_target(gatesat_manual ALL DEPENDS gatesat.1)
install(FILES ${PROJECT_BINARY_DIR}/gatesat.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES ${packaging}/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME gatesat)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gatesat authors")
set(CPACK_PACKAGE_DESCRIPTION "Counts, solves, optimises and compares circuits, formulas and weighted sums, exactly.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "yosys, openmpi-bin, graphviz")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${packaging}/triggers)
include(CPack)
