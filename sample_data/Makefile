# Every frequency file to JSON, and all of them to one CSV. Safe under `make -j`: popcli writes a
# target whole or not at all, so a failed run never leaves a file that looks up to date.
# `make study` is the guide's worked study, whose figures need matplotlib.

POPCLI ?= $(firstword $(wildcard ../.venv/bin/popcli) popcli)
RESULTS ?= results
TABLES := $(filter-out simulated_%,$(sort $(wildcard *.csv)))
STUDY := $(addprefix $(RESULTS)/,districts.csv trend.pdf trend.html)

.PHONY: all study clean
all: $(TABLES:%.csv=$(RESULTS)/%.json) $(RESULTS)/summary.csv

$(RESULTS)/%.json: %.csv | $(RESULTS)
	$(POPCLI) compare $< --json -o $@

$(RESULTS)/summary.csv: $(TABLES) | $(RESULTS)
	$(POPCLI) compare $^ --format csv -o $@

study: $(STUDY)

$(RESULTS)/districts.csv: simulated_outreach.csv | $(RESULTS)
	$(POPCLI) compare $< --id client --where year=2024 --by district --sum --table recommended -o $@

$(RESULTS)/trend.pdf: simulated_outreach.csv | $(RESULTS)
	$(POPCLI) compare $< --id client --by year --across year --plot $@

$(RESULTS)/trend.html: simulated_outreach.csv | $(RESULTS)
	$(POPCLI) compare $< --id client --by year --across year -o $@

$(RESULTS):
	mkdir -p $@

clean:
	rm -f $(TABLES:%.csv=$(RESULTS)/%.json) $(RESULTS)/summary.csv $(STUDY)
