# Each target makes its own virtual environment, and installs gfortran if it is missing.

PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
export PATH := $(BIN):$(PATH)

SITE_PACKAGES = $(shell $(BIN)/python -c 'import site; print(site.getsitepackages()[0])')

# Options for Meson, such as MESON_OPTIONS=-Dtuned=avx2. A build folder remembers them.
RELEASE := --no-build-isolation -Cbuild-dir=build/release $(MESON_OPTIONS:%=-Csetup-args=%)

# The licences of GCC's run-time libraries, where Debian and Red Hat keep them.
RUNTIME_LICENCES ?= $(wildcard /usr/share/doc/libgomp1/copyright \
	/usr/share/common-licenses/GPL-3 /usr/share/common-licenses/LGPL-2.1 \
	/usr/share/licenses/libgcc/COPYING*)

PYTEST := $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

# Only checking the pages' scripts and styles needs Node.js.
BIOME := npx --yes @biomejs/biome@2.6.11

FORTRAN := $(shell find fortran tests -name '*.f90')
# Folders are listed too, so that adding or deleting a file counts as a change.
SOURCES := meson.build meson.options pyproject.toml \
	$(shell find fortran python data -name __pycache__ -prune -o -print)

.PHONY: demo test test-bounds test-install wheel sdist surface bench lint format develop compiler clean

demo: $(VENV)/installed
	rm -rf demo
	$(BIN)/pyplume example plant -o demo
	$(BIN)/pyplume run demo/plant.toml -o demo/result.nc
	$(BIN)/pyplume export demo/result.nc -o demo/SO2.csv --species SO2
	$(BIN)/pyplume report demo/result.nc -o demo/report.html --standard gb3095-2012
	@echo "Open the report in a browser: $(CURDIR)/demo/report.html"

test: $(VENV)/installed
	PYPLUME_BUILD=build/release $(PYTEST)

# The quick tests, on a second build that checks every array bound.
test-bounds: $(VENV)/installed
	rm -rf build/bounds-package
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --target build/bounds-package \
		-Cbuild-dir=build/bounds -Csetup-args=-Dchecks=true -Csetup-args=-Doptimization=1 .
	PYPLUME_BUILD=build/bounds PYTHONPATH=$(CURDIR)/build/bounds-package \
		$(PYTEST) -m "not shared and not slow"

# Installs the wheel and the last commit, each into a new environment, and uses them.
test-install: wheel
	$(BIN)/python .ci/check_install.py wheel git

# A Linux wheel in dist/ that carries the Fortran and OpenMP run-time libraries.
wheel: $(VENV)/packagers | compiler
	$(if $(RUNTIME_LICENCES),,$(error Name the licence files of libgfortran in RUNTIME_LICENCES))
	rm -rf build/wheel dist/*.whl
	$(BIN)/pip wheel --quiet --no-deps $(RELEASE) --wheel-dir build/wheel .
	$(BIN)/wheel unpack --dest build/wheel build/wheel/*.whl
	cd build/wheel/*/*.dist-info/licenses && mkdir gcc numpy && cp $(RUNTIME_LICENCES) gcc \
		&& cp $(SITE_PACKAGES)/numpy-*.dist-info/licenses/LICENSE.txt numpy
	$(BIN)/wheel pack --dest-dir build/wheel build/wheel/*/
	$(BIN)/auditwheel repair --wheel-dir dist build/wheel/*.whl

# The last commit, as a source archive in dist/.
sdist: $(VENV)/packagers | compiler
	rm -f dist/*.tar.gz
	$(BIN)/python -m build --sdist --no-isolation -Cbuild-dir=build/sdist

# Adds new public names to the record in tests/surface.
surface: $(VENV)/installed
	PYTHONPATH=tests $(BIN)/python -m surface

# Peers' executables come from the folder $PEERS. BENCH="iscst3 --repeats 9" chooses among them.
bench: $(VENV)/installed
	PYTHONPATH=tests $(BIN)/python -m benchmarks $(BENCH)
	$(if $(BENCH),,$(BIN)/python tests/benchmarks/report_size.py)

# -S keeps an editable install from hiding the source tree from import-linter.
lint: $(VENV)/linters
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIOME) ci --error-on-warnings
	$(BIN)/djlint --lint python/pyplume/web
	PYTHONPATH=python:$(SITE_PACKAGES) $(BIN)/python -S $(BIN)/lint-imports --no-logo
	@$(BIN)/fortitude check $(FORTRAN)
	@changes=$$($(BIN)/fprettify --diff $(FORTRAN) 2>&1); echo "$$changes"; test -z "$$changes"

format: $(VENV)/linters
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format --quiet .
	$(BIOME) check --write
	@$(BIN)/fprettify $(FORTRAN)
	$(BIN)/python tests/scenario_reference.py

# An editable install, which rebuilds the Fortran on import when it has changed.
develop: $(VENV)/tools | compiler
	$(BIN)/pip install --quiet --no-build-isolation -Cbuild-dir=build/develop -e '.[test,lint]'
	touch $(VENV)/linters

$(VENV)/tools:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --upgrade pip meson-python meson ninja numpy
	touch $@

$(VENV)/installed: $(VENV)/tools $(SOURCES) | compiler
	$(BIN)/pip install --quiet $(RELEASE) '.[test]'
	touch $@

$(VENV)/packagers: $(VENV)/tools
	$(BIN)/pip install --quiet auditwheel build patchelf wheel
	touch $@

$(VENV)/linters: | $(VENV)/tools compiler
	$(BIN)/pip install --quiet $(RELEASE) '.[test,lint]'
	touch $@

compiler:
	@sh .ci/install-compiler

clean:
	rm -rf $(VENV) build demo dist
