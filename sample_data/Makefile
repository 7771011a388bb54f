# Every frequency file to JSON, and all of them to one CSV. Safe under `make -j`: popcli writes a
# target whole or not at all, so a failed run never leaves a file that looks up to date.

POPCLI ?= $(firstword $(wildcard ../.venv/bin/popcli) popcli)
RESULTS ?= results
TABLES := $(filter-out simulated_%,$(sort $(wildcard *.csv)))

.PHONY: all clean
all: $(TABLES:%.csv=$(RESULTS)/%.json) $(RESULTS)/summary.csv

$(RESULTS)/%.json: %.csv | $(RESULTS)
	$(POPCLI) compare $< --json -o $@

$(RESULTS)/summary.csv: $(TABLES) | $(RESULTS)
	$(POPCLI) compare $^ --format csv -o $@

$(RESULTS):
	mkdir -p $@

clean:
	rm -f $(TABLES:%.csv=$(RESULTS)/%.json) $(RESULTS)/summary.csv
