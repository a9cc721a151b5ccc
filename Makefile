# Short cuts to CMake. `make` leaves build/gatesat.
JOBS ?= $(shell nproc)
PREFIX ?= /usr/local
SANITIZED = build-sanitized
MAKEFLAGS += --no-print-directory

.PHONY: all setup demo test install package clean

all: setup
	cmake -S . -B build $(CMAKE_FLAGS)
	cmake --build build --parallel $(JOBS)

setup:
	@packaging/install-packages build

demo: all
	build/gatesat count examples/adder.bench

# Unit and command tests run under the sanitizers; those of limits, MPI, packages and the manual on the real build.
test:
	@packaging/install-packages build test
	$(MAKE) all
	cmake -S . -B $(SANITIZED) -DCMAKE_BUILD_TYPE=Debug -DGATESAT_TESTS=ON -DGATESAT_MPI=OFF \
	    -DGATESAT_SANITIZE=address,undefined $(CMAKE_FLAGS)
	cmake --build $(SANITIZED) --parallel $(JOBS) --target tests
	ctest --test-dir $(SANITIZED) --parallel $(JOBS) --output-on-failure
	python3 -B -m unittest discover --start-directory tests/system --top-level-directory tests/system

install: all
	cmake --install build --prefix $(PREFIX)

package: all
	@packaging/install-packages package
	cd build && cpack

clean:
	rm -rf build build-*/
