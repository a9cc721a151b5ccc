find_package(Threads REQUIRED)

function(gatesat_find name header library package)
  find_path(GATESAT_${name}_INCLUDE ${header})
  find_library(GATESAT_${name}_LIBRARY ${library})
  if(NOT GATESAT_${name}_INCLUDE OR NOT GATESAT_${name}_LIBRARY)
    message(FATAL_ERROR "${header} or lib${library} is missing: install ${package}, or run `make setup`")
  endif()
  include_directories(SYSTEM ${GATESAT_${name}_INCLUDE})
endfunction()

gatesat_find(GMP gmp.h gmp libgmp-dev)
gatesat_find(CADICAL ccadical.h cadical libcadical-dev)
gatesat_find(XXHASH xxhash.h xxhash libxxhash-dev)
gatesat_find(JANSSON jansson.h jansson libjansson-dev)
gatesat_find(ZLIB zlib.h z zlib1g-dev)
gatesat_find(LZMA lzma.h lzma liblzma-dev)
gatesat_find(BZIP2 bzlib.h bz2 libbz2-dev)

# xxHash is used through its header alone. CaDiCaL is C++.
set(gatesat_dependencies ${GATESAT_CADICAL_LIBRARY} ${GATESAT_GMP_LIBRARY} ${GATESAT_JANSSON_LIBRARY}
    ${GATESAT_ZLIB_LIBRARY} ${GATESAT_LZMA_LIBRARY} ${GATESAT_BZIP2_LIBRARY} stdc++ m Threads::Threads)
