# Each fuzz_*.c is a program: with libFuzzer if asked for, and otherwise with driver.c.
add_library(fuzz_support STATIC fuzz.c json_mutator.c png_mutator.c rows.c serials.c)
target_link_libraries(fuzz_support PUBLIC liblotmark z)
if(LOTMARK_LIBFUZZER)
    target_link_options(fuzz_support PUBLIC -fsanitize=fuzzer)
    # Tracing the comparisons of loops over pixels is slow, and guides nothing.
    target_compile_options(reader PRIVATE -fno-sanitize-coverage=trace-cmp -Wno-pass-failed)
else()
    target_sources(fuzz_support PRIVATE driver.c)
endif()

add_custom_target(fuzzers)
file(GLOB targets CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${targets})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE fuzz_support)
    add_dependencies(fuzzers ${name})
endforeach()
