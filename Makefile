# Everything that is built stays in .cache, so the targets leave the user's own R library alone.
# Only `make demo` and `make install` put stipple there.
CACHE := $(CURDIR)/.cache
CARGO := cargo
MANIFEST := --manifest-path src/rust/Cargo.toml
WITH_LIBRARY := R_LIBS="$(CACHE)/library:$$R_LIBS"
# Runs a command in the R and spatstat of tools/dev/environment.yml, which it installs on first use.
IN_CURRENT := sh tools/dev/current.sh "$(CACHE)/current"

export PATH := $(PATH):$(HOME)/.cargo/bin
export STIPPLE_TARGET_DIR ?= $(CACHE)/target
export CARGO_TARGET_DIR ?= $(STIPPLE_TARGET_DIR)

.NOTPARALLEL:
.PHONY: demo install test test-current bench calibrate compat document site dist clean
.PHONY: setup setup-dev setup-docs build check-configure check-rust check-generated lint check-r test-r

demo: install
	Rscript tools/dev/demo.R demo-output

install: setup
	R CMD INSTALL --clean .

# The linters and the Rust tests run beside R CMD check, which mostly uses one core.
# Only the copy that is checked needs byte code.
test: BUILD_FLAGS := --no-byte-compile
test: setup-dev check-configure check-generated
	$(MAKE) --old-file=build check-rust lint & beside=$$!; \
	$(MAKE) check-r; status=$$?; \
	wait $$beside && exit $$status

# `make test` has the linters, the Rust tests and the vignettes. This has the statistical studies.
test-current: setup
	STIPPLE_LONG_TESTS=true $(IN_CURRENT) Rscript tools/dev/check.R "$(CACHE)/check-current" --no-vignettes

bench: setup build
	$(WITH_LIBRARY) Rscript inst/bench/compare.R $(ONLY)

calibrate: setup build
	$(WITH_LIBRARY) Rscript inst/bench/calibration.R $(ONLY)

compat: setup
	mkdir -p "$(CACHE)/library-current"
	$(IN_CURRENT) R CMD INSTALL --preclean --no-docs --no-byte-compile --library="$(CACHE)/library-current" .
	$(IN_CURRENT) env R_LIBS="$(CACHE)/library-current" Rscript tools/dev/compat.R $(ONLY)

document: build
	Rscript tools/dev/document.R

site: setup-docs build
	$(WITH_LIBRARY) Rscript -e 'options(pkgdown.internet = FALSE); pkgdown::build_site(install = FALSE, preview = FALSE)'

dist: setup-docs
	Rscript tools/dev/check.R "$(CACHE)/dist" --dist

clean:
	rm -rf "$(CACHE)" demo-output src/*.o src/*.so
	./cleanup

setup:
	sh tools/dev/setup.sh

setup-dev:
	sh tools/dev/setup.sh --dev

setup-docs: setup-dev
	sh tools/dev/setup.sh --docs

build:
	mkdir -p "$(CACHE)/library"
	R CMD INSTALL --no-docs $(BUILD_FLAGS) --library="$(CACHE)/library" .

check-configure:
	Rscript tools/dev/check-configure.R

check-rust:
	$(CARGO) fmt $(MANIFEST) --all --check
	rustfmt --edition 2021 --check src/rust/core/src/interaction/*.rs
	$(CARGO) clippy $(MANIFEST) --locked --all-targets -- -D warnings
	$(CARGO) test $(MANIFEST) --locked --package stipple-core

check-generated: build
	Rscript tools/dev/document.R --check

lint: build
	$(WITH_LIBRARY) Rscript tools/dev/lint.R

check-r:
	Rscript tools/dev/check.R "$(CACHE)/check"

# The R tests alone, with the long studies that `make test` leaves out. ONLY is a pattern for the names of their files.
test-r: build
	STIPPLE_LONG_TESTS=true $(WITH_LIBRARY) Rscript -e 'testthat::test_local(load_package = "installed", filter = "$(ONLY)")'
