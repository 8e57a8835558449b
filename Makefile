# `make demo` and `make test` work on a fresh machine: each installs what it lacks, and says so first.

export PATH := $(PATH):$(HOME)/.cargo/bin
# The demo and the tests share one build cache, inside the checkout.
export VALC_CACHE ?= $(CURDIR)/target/tmp/cache

.PHONY: demo test lint install check-install

## Prove a price feed solvable, compile it, and let four processes decide.
demo:
	@scripts/setup build
	cargo run --locked -- run examples/price_feed.val --propose 100,103,101,999999

test:
	@scripts/setup test
	cd tests/evm && npm ci --no-audit --no-fund --ignore-scripts
	cargo test --locked
	cd editors/vscode && npm ci --no-audit --no-fund && VALC="$(abspath $(or $(CARGO_TARGET_DIR),target))/debug/valc" npm test

lint:
	@scripts/setup lint
	cargo fmt --check
	cargo check --locked
	cargo clippy --locked --all-targets -- -D warnings

## Put `valc` in Cargo's bin folder.
install:
	@scripts/setup build
	cargo install --locked --path .

## Try both kinds of install with the checkout gone, and the crate in a build script. Slow.
check-install:
	@scripts/setup build
	scripts/check-install
