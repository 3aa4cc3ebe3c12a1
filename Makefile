# `make help` lists the targets. Each gets the tools that it needs, and says so.

FILE = samples/addyscript/hello.add
PREFIX = /usr/local

CARGO_TARGET_DIR ?= target
export CARGO_TARGET_DIR
# Where tools/prepare puts cargo on a machine that has none.
export PATH := $(PATH):$(HOME)/.cargo/bin

BRAID = $(CARGO_TARGET_DIR)/release/braid
# Tests use the release profile too, so that Cranelift and the linker are compiled once.
CARGO_FLAGS = --release --locked

.PHONY: build run test bench lint dist install uninstall clean help
.NOTPARALLEL:

build: ## Build target/release/braid, with both targets inside
	@tools/prepare build
	@cargo build $(CARGO_FLAGS) --package braid

run: build ## Compile and run a sample, or FILE=script with ARGS="..."
	"$(BRAID)" run "$(FILE)" -- $(ARGS)

test: ## Run all tests, on both targets
	@tools/prepare test
	cargo test $(CARGO_FLAGS) --no-fail-fast --package braid -- --quiet
	cargo test $(CARGO_FLAGS) --no-fail-fast --workspace --exclude braid -- --quiet

bench: build ## Measure against C, LuaJIT and Node; ARGS="--help" lists the options
	@tools/prepare bench
	@python3 -B tools/bench --braid "$(BRAID)" $(ARGS)

lint: ## Check the formatting, and run clippy
	@tools/prepare lint
	cargo fmt --all --check
	cargo clippy $(CARGO_FLAGS) --workspace --all-targets -- -D warnings

dist: ## Make a release tarball and its checksum in target/dist
	@tools/prepare dist
	@cargo build $(CARGO_FLAGS) --package braid
	@tools/package dist "$(BRAID)" "$(CARGO_TARGET_DIR)/dist"

install: build ## Install under PREFIX (/usr/local), or under DESTDIR and PREFIX
	@tools/prepare install
	@tools/package install "$(BRAID)" "$(DESTDIR)$(PREFIX)"

uninstall: ## Remove what `make install` put under PREFIX
	@tools/package uninstall "$(BRAID)" "$(DESTDIR)$(PREFIX)"

clean: ## Remove all that was built
	cargo clean

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /\1|/p' Makefile | awk -F'|' '{ printf "make %-10s %s\n", $$1, $$2 }'
