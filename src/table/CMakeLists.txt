pkg_check_modules(SPREADSHEETS REQUIRED IMPORTED_TARGET expat libzip)
find_library(CSV_LIBRARY csv REQUIRED)
# Its pkg-config file may add minizip's folder to the include path, whose zip.h hides libzip's.
find_library(XLSXWRITER_LIBRARY xlsxwriter REQUIRED)
lotmark_folder(table PkgConfig::SPREADSHEETS ${CSV_LIBRARY} ${XLSXWRITER_LIBRARY})
