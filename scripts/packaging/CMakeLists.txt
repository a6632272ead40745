# What `cmake --install` installs. No file names the prefix before then, so one build serves for
# any --prefix, and for the Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# The library exports what the public headers declare. Hidden visibility is not enough for that:
# C++ templates and functions with target_clones get past it.
set(exports "")
foreach(header ${public_headers})
    file(READ ${header} text)
    string(REGEX MATCHALL "\nLM_API [^(]*" declarations "${text}")
    list(TRANSFORM declarations REPLACE ".*[ *]" "")
    list(APPEND exports ${declarations})
endforeach()
set(map ${CMAKE_CURRENT_BINARY_DIR}/exports.map)
file(CONFIGURE OUTPUT ${map} @ONLY
     CONTENT "LOTMARK_@PROJECT_VERSION_MAJOR@ { global: @exports@; local: *; };\n")
target_link_options(shared PRIVATE LINKER:--version-script=${map})
set_target_properties(shared PROPERTIES LINK_DEPENDS ${map})

# The manual and the completion are written by a tool that links the program's own tables.
add_executable(describe describe.c completion.c interface.c manual.c
               "$<FILTER:$<TARGET_OBJECTS:lotmark>,EXCLUDE,/main\\.c\\.o$>")
target_link_libraries(describe PRIVATE liblotmark)
add_dependencies(describe lotmark)

function(describe_into output part template)
    add_custom_command(
        OUTPUT ${output}
        COMMAND describe ${part} < ${CMAKE_CURRENT_SOURCE_DIR}/${template} > ${output}
        DEPENDS describe ${template})
endfunction()
describe_into(lotmark.1 manual lotmark.1.in)
describe_into(lotmark.bash completion completion.sh)
add_custom_target(descriptions ALL DEPENDS lotmark.1 lotmark.bash)

set(built ${CMAKE_CURRENT_BINARY_DIR})
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/lotmark)

install(TARGETS lotmark)
install(TARGETS shared EXPORT lotmark INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/lotmark TYPE INCLUDE)
install(EXPORT lotmark NAMESPACE lotmark:: FILE lotmark-config.cmake DESTINATION ${cmake_folder})
write_basic_package_version_file(lotmark-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${built}/lotmark-config-version.cmake DESTINATION ${cmake_folder})

install(FILES ${built}/lotmark.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES lotmark-admin.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(FILES ${built}/lotmark.bash RENAME lotmark
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)
install(FILES lotmark.env ${PROJECT_SOURCE_DIR}/sql/roles.sql
        DESTINATION ${CMAKE_INSTALL_DATADIR}/lotmark)

# Installs `name`.in with its @names@ filled in. `kind` is FILES or PROGRAMS.
function(install_filled name destination kind)
    install(CODE "
        get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}\" ABSOLUTE)
        set(version ${PROJECT_VERSION})
        set(description \"${PROJECT_DESCRIPTION}\")
        cmake_path(APPEND prefix \"${CMAKE_INSTALL_BINDIR}\" OUTPUT_VARIABLE bindir)
        cmake_path(APPEND prefix \"${CMAKE_INSTALL_LIBDIR}\" OUTPUT_VARIABLE libdir)
        cmake_path(APPEND prefix \"${CMAKE_INSTALL_INCLUDEDIR}\" OUTPUT_VARIABLE includedir)
        configure_file(\"${CMAKE_CURRENT_SOURCE_DIR}/${name}.in\" \"${built}/${name}\" @ONLY)")
    install(${kind} ${built}/${name} DESTINATION ${destination})
endfunction()
install_filled(lotmark.pc ${CMAKE_INSTALL_LIBDIR}/pkgconfig FILES)
install_filled(lotmark.service lib/systemd/system FILES)
install_filled(lotmark-backup.service lib/systemd/system FILES)
install(FILES lotmark-backup.timer DESTINATION lib/systemd/system)
install_filled(lotmark-admin ${CMAKE_INSTALL_SBINDIR} PROGRAMS)
