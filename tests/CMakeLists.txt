gatesat_find(CMOCKA cmocka.h cmocka libcmocka-dev)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/..)
target_link_libraries(test_support PUBLIC gatesat_core ${GATESAT_CMOCKA_LIBRARY})

add_custom_target(tests DEPENDS gatesat_program)

# Each unit/test_*.c is a program.
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_tests})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  add_dependencies(tests ${name})
  add_test(NAME ${name} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  # Those that run engines are also run under ThreadSanitizer.
  file(STRINGS ${source} threaded REGEX "test_job|assert_engine_right|pthread_create")
  if(threaded)
    set_tests_properties(${name} PROPERTIES LABELS threads)
  endif()
endforeach()

target_link_options(test_allocation PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc)

# Each cli/test_*.py drives the built programs as a user would.
file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(source ${cli_tests})
  get_filename_component(name ${source} NAME_WE)
  add_test(NAME cli_${name} COMMAND Python3::Interpreter -B -m unittest ${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
  set_tests_properties(cli_${name} PROPERTIES ENVIRONMENT GATESAT_BUILD=${PROJECT_BINARY_DIR})
endforeach()
