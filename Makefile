PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs report bench

demo: .venv/made-base
	@$(BIN)/fdsolve solve cases/stay-rope.yaml

test: .venv/made-test
	$(BIN)/python -m pytest -q --numprocesses auto

lint: .venv/made-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

docs: .venv/made-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build
	@echo "The manual: build/site/index.html"

report: .venv/made-bench
	$(BIN)/python validation/make_report.py

bench: .venv/made-bench
	$(BIN)/python validation/benchmark.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/made-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	@touch $@
