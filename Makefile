PYTHON ?= python3
# CI passes EXTRAS=test,lint,peers.
EXTRAS ?= test

comma := ,
DEMO := .venv-demo
TEST := .venv
TEST_READY := $(TEST)/.installed-$(subst $(comma),-,$(EXTRAS))

.PHONY: demo test lint clean

demo: $(DEMO)/.installed
	$(DEMO)/bin/jsppr-compile examples/plant.json --to wcnf
	$(DEMO)/bin/python -m pysat.examples.rc2 -vv out/plant.wcnf > out/plant.log
	$(DEMO)/bin/jsppr-compile decode out/plant.wcnf out/plant.log -o out/plant.json
	$(DEMO)/bin/jsppr-compile verify examples/plant.json out/plant.json
	$(DEMO)/bin/jsppr-compile solve examples/plant.xlsx --plot out/plant.svg

test: $(TEST_READY)
	$(TEST)/bin/jsppr-compile warm
	$(TEST)/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: $(TEST)/.installed-test-lint-peers
	$(TEST)/bin/ruff check .
	$(TEST)/bin/ruff format --check .
	$(TEST)/bin/mypy
	$(TEST)/bin/lint-imports

clean:
	rm -rf $(DEMO) $(TEST)

$(DEMO)/.installed: pyproject.toml
	$(PYTHON) -m venv $(DEMO)
	$(DEMO)/bin/pip install --quiet --editable .
	touch $@

$(TEST)/.installed-%: pyproject.toml
	$(PYTHON) -m venv $(TEST)
	$(TEST)/bin/pip install --quiet --editable ".[$(subst -,$(comma),$*)]"
	touch $@
