BIN := .venv/bin
READY := .venv/ready

# For speed: tests run side by side on throwaway files, and none calls SpatiaLite.
pytest newest: export OPENBLAS_NUM_THREADS = 1
pytest: export OGR_SQLITE_SYNCHRONOUS = OFF
pytest: export SPATIALITE_LOAD = FALSE

.DEFAULT_GOAL := demo
.PHONY: demo test pytest newest lint zip benchmark screenshots translations clean

demo: zip
	$(BIN)/python scripts/demo.py

test: zip
	$(MAKE) --jobs 2 --keep-going --output-sync --no-print-directory pytest lint newest

pytest: $(READY)
	QT_QPA_PLATFORM=offscreen $(BIN)/pytest --numprocesses 3 --dist worksteal

newest: $(READY)
	bash scripts/test_newest.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/bandit --quiet --recursive astro_azimuth_plugin

# The plugin repository wants: make zip ZIP_OPTIONS="--repository URL --email ADDRESS"
zip: $(READY)
	$(BIN)/python scripts/build_zip.py $(ZIP_OPTIONS)

benchmark: zip
	$(BIN)/python benchmarks/reduction.py
	$(BIN)/python benchmarks/inventory.py
	$(BIN)/python benchmarks/network.py
	$(BIN)/python benchmarks/planning.py
	$(BIN)/python benchmarks/startup.py

screenshots: zip
	$(BIN)/python scripts/screenshots.py

translations: $(READY)
	$(BIN)/python scripts/update_translations.py

$(READY): pyproject.toml scripts/setup.sh
	bash scripts/setup.sh
	touch $@

clean:
	rm -rf .venv build demo dist *.egg-info
