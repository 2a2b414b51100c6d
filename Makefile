PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/installed
	$(BIN)/seqorg crossval --jobs 2
	$(BIN)/seqorg crossval --jobs 2 --constraints forbid before --cost unit --cost size --cost element --count 60
	$(BIN)/seqorg crossval --jobs 2 --constraints all --shape all --cost all --count 81
	$(BIN)/seqorg crossval --jobs 2 --constraints own --count 84
	$(BIN)/seqorg crossval --jobs 2 --constraints own max_layers --shape base --cost element --elements 6-7 --groups 3-5 --count 8
	$(BIN)/seqorg crossval --jobs 2 --constraints require max_path_cost --shape base --cost element --elements 6-7 --groups 3-5 --count 24
	$(BIN)/seqorg crossval --jobs 2 --constraints max_additions max_branch_points --count 28
	$(BIN)/seqorg crossval --jobs 2 --constraints max_additions forbid --shape fork --cost unit --cost element --elements 6-7 --groups 4-5 --count 24

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seqorg-cp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install -q -e '.[dev]'
	@touch $@ .venv/installed
