# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-lowest lint notebooks docs bench clean

demo: .venv/.has-base
	mkdir -p demo
	$(BIN)/meshcut cut assets/pretzel.ply --ends x --smooth -o demo/cut.ply -o demo/cut.png --pieces demo/parts

test: .venv/.has-test
	$(BIN)/pytest -n 2 --dist loadfile

# The same tests, with each dependency at the lower bound that pyproject.toml declares.
test-lowest: .venv-lowest/.has-test
	.venv-lowest/bin/pytest -n 2 --dist loadfile

lint: .venv/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

notebooks: .venv/.has-test
	$(BIN)/python notebooks/run.py

docs: .venv/.has-docs
	$(BIN)/mkdocs build --strict

bench: .venv/.has-bench
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf .venv .venv-lowest demo site build *.egg-info

$(BIN)/python:
	$(PYTHON) -m venv .venv

.PRECIOUS: .venv/.has-%
.venv/.has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter base,$*),,[$*])"
	touch $@

.venv-lowest/.has-test: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	grep -oE '"[A-Za-z0-9_.-]+>=[0-9.]+"' $< | grep -v setuptools | tr -d '"' | sed 's/>=/==/' > $(@D)/lowest.txt
	$(@D)/bin/python -m pip install --quiet --constraint $(@D)/lowest.txt --editable ".[test]"
	touch $@
