BIN := .venv/bin
QGIS_PYTHON := QT_QPA_PLATFORM=offscreen .venv-qgis/bin/python

.PHONY: demo test lint test-core test-beside-qgis test-plugin test-plugin-debian13 screenshots plugin bench \
	system clean

demo: .venv/.ready
	$(BIN)/tankzones run sample_sites/river_depot/study.toml --out out/river_depot

test: lint test-core test-beside-qgis test-plugin

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-core: system .venv/.dev
	$(BIN)/pytest -q -n 2 --doctest-modules core/tankzones/physics tests --ignore tests/plugin

test-beside-qgis: .venv-qgis/.ready build/vendor/.ready
	PYTHONPATH=$(CURDIR)/core:$(CURDIR)/build/vendor $(QGIS_PYTHON) -m pytest -q -n 2 tests \
		--ignore tests/plugin -m "not browser and not packaging"

test-plugin: system .venv-qgis/.ready plugin
	$(QGIS_PYTHON) -m pytest -q tests/plugin

# The same on QGIS 3.40, in a Debian 13 chroot. Needs root.
test-plugin-debian13:
	tools/in_debian13.sh make test-plugin

screenshots: system .venv-qgis/.ready plugin
	.venv-qgis/bin/python -m tools.screenshots

plugin: .venv/.dev build/vendor/.ready
	$(BIN)/python tools/build_plugin.py $(PLUGIN_OPTIONS)

bench: .venv/.dev .venv-qgis/.ready plugin
	$(BIN)/python -m tools.bench $(BENCH_OPTIONS)

system:
	tools/setup.sh system

clean:
	rm -rf .venv .venv-qgis build dist out

.venv/.ready: pyproject.toml
	tools/setup.sh venv
	touch $@

.venv/.dev: .venv/.ready
	tools/setup.sh dev
	touch $@

.venv-qgis/.ready: tools/setup.sh | system
	tools/setup.sh qgis
	touch $@

build/vendor/.ready: tools/bundled.txt | .venv/.ready
	tools/setup.sh vendor
	touch $@
