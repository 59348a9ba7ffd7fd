PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install -q -c constraints.txt

# The compiler's own libraries come first, so that it can work while pip installs the others.
define install
	@echo "Installing the libraries and compiling the solver. The first time, that takes a minute or two."
	$(PIP) --no-compile numba psutil pydantic
	@$(MAKE) --no-print-directory -j2 libraries machine-code PACKAGE="$(1)"
endef

.PHONY: libraries machine-code demo test lint docs check-install check-platforms

demo: .venv/.solver
	$(BIN)/irregulator solve examples/karate.edges

test: .venv/.tools
	@$(MAKE) --no-print-directory machine-code
	$(BIN)/pytest -q -n 2 -rs

lint: .venv/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	if command -v actionlint >/dev/null; then actionlint; fi

docs: .venv/.tools
	$(BIN)/mkdocs build --strict

check-install: .venv/.tools
	bash .ci/check-install

check-platforms: .venv/.tools
	$(BIN)/python -m emulation

# pip would also make bytecode of the libraries' own tests, which are most of their source.
libraries:
	IRREGULATOR_COMPILE_LATER=1 $(PIP) --no-compile -e '$(PACKAGE)'
	-$(BIN)/python -m compileall -qq -x '/tests/' .venv/lib

machine-code:
	PYTHONPATH=solver:encodings $(BIN)/python -P -m irregulator.core.compiled.build $(BUILD_FLAGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.solver: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,.)
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,.[dev])
	touch $@ .venv/.solver
