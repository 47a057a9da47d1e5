# Installs the library, its headers and the files that find_package(gsdpert) reads.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/gsdpert")
set(version_file "${PROJECT_BINARY_DIR}/gsdpert-config-version.cmake")
# Programs written for an earlier minor version still compile; SOVERSION makes them do so.
write_basic_package_version_file("${version_file}" COMPATIBILITY SameMajorVersion)

install(TARGETS gsdpert EXPORT gsdpert-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/cpp/include/gsdpert" TYPE INCLUDE)
install(EXPORT gsdpert-targets NAMESPACE gsdpert:: DESTINATION "${package_dir}")
install(FILES "${CMAKE_CURRENT_LIST_DIR}/gsdpert-config.cmake" "${version_file}"
        DESTINATION "${package_dir}")
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" DESTINATION "${CMAKE_INSTALL_DOCDIR}")
