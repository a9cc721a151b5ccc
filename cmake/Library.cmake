file(GLOB_RECURSE gatesat_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/*.c)
list(FILTER gatesat_sources EXCLUDE REGEX "/src/(cli|mpi)/[^/]*$")

# A file in src/kernels whose name ends in _vector.c is built once per instruction set (see kernels/target.h).
set(gatesat_vector_sources ${gatesat_sources})
list(FILTER gatesat_vector_sources INCLUDE REGEX "_vector\\.c$")
list(FILTER gatesat_sources EXCLUDE REGEX "_vector\\.c$")

# Tests link this archive to reach the inner functions. Users get only the public interface.
add_library(gatesat_core STATIC ${gatesat_sources})
target_include_directories(gatesat_core PUBLIC ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(gatesat_core PRIVATE GATESAT_VERSION="${PROJECT_VERSION}")
target_link_libraries(gatesat_core PUBLIC ${gatesat_dependencies})

function(gatesat_vector_target name)
  if(NOT gatesat_vector_sources)
    return()
  endif()
  string(TOUPPER ${name} upper)
  add_library(gatesat_${name} OBJECT ${gatesat_vector_sources})
  target_include_directories(gatesat_${name} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_compile_definitions(gatesat_${name} PRIVATE TARGET_${upper})
  target_compile_options(gatesat_${name} PRIVATE $<$<CONFIG:Release>:-O3> ${ARGN})
  target_sources(gatesat_core PRIVATE $<TARGET_OBJECTS:gatesat_${name}>)
endfunction()

gatesat_vector_target(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  gatesat_vector_target(avx2 -mavx2 -mbmi -mbmi2 -mpopcnt)
  gatesat_vector_target(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vpopcntdq -mbmi -mbmi2 -mpopcnt)
endif()

# The whole core as one object in which only the public functions are global, so that not even the static library can
# clash with a user's names.
set(gatesat_object ${PROJECT_BINARY_DIR}/gatesat.o)
add_custom_command(OUTPUT ${gatesat_object}
  COMMAND ${CMAKE_LINKER} -r --whole-archive $<TARGET_FILE:gatesat_core> -o ${gatesat_object}
  COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${gatesat_object}
  DEPENDS gatesat_core VERBATIM)
add_custom_target(gatesat_object DEPENDS ${gatesat_object})

add_library(gatesat_shared SHARED ${gatesat_object})
target_link_libraries(gatesat_shared PRIVATE ${gatesat_dependencies})
target_link_options(gatesat_shared PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/packaging/gatesat.map)
set_target_properties(gatesat_shared PROPERTIES OUTPUT_NAME gatesat EXPORT_NAME gatesat
                      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

add_library(gatesat_static STATIC ${gatesat_object})
target_link_libraries(gatesat_static PRIVATE ${gatesat_dependencies})
set_target_properties(gatesat_static PROPERTIES OUTPUT_NAME gatesat EXPORT_NAME static)

foreach(library gatesat_shared gatesat_static)
  add_dependencies(${library} gatesat_object)
  set_target_properties(${library} PROPERTIES LINKER_LANGUAGE C)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endforeach()
add_library(gatesat::gatesat ALIAS gatesat_shared)
add_library(gatesat::static ALIAS gatesat_static)
