pkg_check_modules(CURL REQUIRED IMPORTED_TARGET libcurl>=7.87)
lotmark_folder(remote PkgConfig::CURL)
