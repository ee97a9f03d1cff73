# make           the binary, every plugin and the experiments, in target/release
# make test      install what is missing, then run the tests;  make lint  runs rustfmt, clippy, ruff, mypy, tsc and Biome
# make test-wheel  build the Python wheel, and try it
# make install   under PREFIX, within DESTDIR;  make uninstall  removes it
# make dist      a tarball of the same files, in target/dist

PREFIX ?= /usr/local
DESTDIR ?=
CARGO ?= cargo
CARGO_TARGET_DIR ?= target

quote = '$(subst ','\'',$(1))'
# The value of the variable with this name, with a leading ~ expanded.
expand = $(if $($(1)),$(or $(shell scripts/expand-tilde.sh $(call quote,$($(1)))),\
    $(error $(1)=$($(1)) starts with a home folder that is not known)))

override PREFIX := $(call expand,PREFIX)
override DESTDIR := $(call expand,DESTDIR)
override CARGO_TARGET_DIR := $(call expand,CARGO_TARGET_DIR)
export CARGO_TARGET_DIR
# The systemd unit needs an absolute path.
override PREFIX := $(if $(filter-out /%,$(firstword $(PREFIX))),$(CURDIR)/)$(PREFIX)

# Debian's names. The first list builds the plugins; the tests also need the second.
BUILD_PACKAGES = g++ cmake libclang-dev libz3-dev pkg-config
TEST_PACKAGES = z3 cvc5 cadical coinor-cbc python3-pip python3-venv gcc chromium

PLUGINS = $(patsubst plugins/%/library/Cargo.toml,%,$(wildcard plugins/*/library/Cargo.toml))
RELEASE = $(CARGO_TARGET_DIR)/release
PYTHON_TOOLS = $(CARGO_TARGET_DIR)/python
PYTHON_ENVIRONMENT = $(CARGO_TARGET_DIR)/venv
PAGE_TOOLS = $(CARGO_TARGET_DIR)/node
LIBRARIES = $(PLUGINS:%=$(RELEASE)/libterpd_%_plugin.so)
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
DIST = terpd-$(VERSION)-linux-$(shell uname -m)
ROOT = $(DESTDIR)$(PREFIX)
# Escaped for systemd, then for sed.
UNIT_PREFIX = $(subst |,\|,$(subst &,\&,$(subst %,%%,$(PREFIX))))

.PHONY: all setup python-tools test test-wheel lint install uninstall dist clean
.NOTPARALLEL:

all:
	$(CARGO) build --release --locked -p terpd -p terpd-experiments $(PLUGINS:%=-p terpd-%-plugin)

setup:
	scripts/setup.sh $(BUILD_PACKAGES) $(TEST_PACKAGES)

python-tools: setup
	scripts/python-tools.sh $(call quote,$(PYTHON_TOOLS))
	scripts/python-environment.sh $(call quote,$(PYTHON_ENVIRONMENT))

test: python-tools all
	$(CARGO) test --release --locked --workspace
	tests/python.sh $(call quote,$(PYTHON_ENVIRONMENT))
	tests/z3.sh
	tests/install.sh
	tests/package.sh

test-wheel: setup
	tests/wheel.sh

lint: python-tools
	$(CARGO) fmt --all --check
	$(CARGO) clippy --release --locked --workspace --all-targets -- -D warnings
	scripts/lint-python.sh $(call quote,$(PYTHON_TOOLS)) $(call quote,$(PYTHON_ENVIRONMENT))
	scripts/lint-page.sh $(call quote,$(PAGE_TOOLS)) $(call quote,$(PYTHON_ENVIRONMENT))

# It builds only where there is a cargo, so that `make && sudo make install` works.
install: $(if $(shell command -v $(CARGO)),all)
	install -D -m 755 $(RELEASE)/terpd "$(ROOT)/bin/terpd"
	install -D -m 644 -t "$(ROOT)/lib/terpd" $(LIBRARIES)
	install -D -m 644 -t "$(ROOT)/share/terpd/configs" configs/*.yaml
	install -D -m 644 -t "$(ROOT)/share/doc/terpd" README.md LICENSE
	install -D -m 644 -t "$(ROOT)/share/doc/terpd/docs" docs/*.md docs/*.png
	find models -name .terpd -prune -o -type f \
	    -exec install -D -m 644 {} "$(ROOT)/share/terpd/{}" \;
	install -d "$(ROOT)/share/systemd/user" "$(ROOT)/share/bash-completion/completions" \
	    "$(ROOT)/share/zsh/site-functions" "$(ROOT)/share/fish/vendor_completions.d"
	sed $(call quote,s|=/usr/local/bin/terpd|="$(UNIT_PREFIX)/bin/terpd"|) configs/terpd.service \
	    > "$(ROOT)/share/systemd/user/terpd.service"
	$(RELEASE)/terpd completions bash > "$(ROOT)/share/bash-completion/completions/terpd"
	$(RELEASE)/terpd completions zsh > "$(ROOT)/share/zsh/site-functions/_terpd"
	$(RELEASE)/terpd completions fish > "$(ROOT)/share/fish/vendor_completions.d/terpd.fish"

uninstall:
	rm -rf "$(ROOT)/share/terpd" "$(ROOT)/share/doc/terpd"
	rm -f "$(ROOT)/bin/terpd" $(PLUGINS:%="$(ROOT)/lib/terpd/libterpd_%_plugin.so") \
	    "$(ROOT)/share/systemd/user/terpd.service" \
	    "$(ROOT)/share/bash-completion/completions/terpd" \
	    "$(ROOT)/share/zsh/site-functions/_terpd" \
	    "$(ROOT)/share/fish/vendor_completions.d/terpd.fish"

dist:
	rm -rf $(CARGO_TARGET_DIR)/dist
	$(MAKE) install PREFIX=/usr/local ROOT=$(CARGO_TARGET_DIR)/dist/$(DIST)
	tar -C $(CARGO_TARGET_DIR)/dist --owner=0 --group=0 -czf $(CARGO_TARGET_DIR)/dist/$(DIST).tar.gz $(DIST)

clean:
	$(CARGO) clean
