# Short ways to run CMake. docs/development.md describes them.
CMAKE_FLAGS ?=
PYTHON ?= /usr/bin/python3
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
MAKEFLAGS += --no-print-directory

.PHONY: all demo test sanitize lint bench clean

all:
	@tools/install-packages build
	cmake --preset release $(CMAKE_FLAGS)
	cmake --build --preset release --parallel $(JOBS) --target semplan_cli

demo: all
	build/semplan plan examples/rescue.yaml -o build/rescue.json --view build/rescue.html

test:
	@tools/install-packages build test
	cmake --preset release -DSEMPLAN_TESTS=ON $(CMAKE_FLAGS)
	cmake --build --preset release --parallel $(JOBS)
	ctest --preset release

sanitize:
	@tools/install-packages build test
	cmake --preset sanitize $(CMAKE_FLAGS)
	cmake --build --preset sanitize --parallel $(JOBS)
	ctest --preset sanitize

lint:
	@tools/install-packages build test bench lint
	cmake --preset release -DSEMPLAN_TESTS=ON $(CMAKE_FLAGS)
	tools/lint

bench:
	@tools/install-packages build test bench
	cmake --preset release $(CMAKE_FLAGS)
	cmake --build --preset release --parallel $(JOBS) --target semplan_cli semplan_probe semplan_ompl
	$(PYTHON) -B bench/run.py $(PARTS)

clean:
	rm -rf build build-*
