# `make` compiles every proof that Assumptions.v needs, prints what they assume, and fails on any
# axiom that allowed-axioms.txt does not list. It installs nothing.

COQC ?= coqc
COQDEP ?= coqdep
COQFLAGS := -q -Q . Certkit -w -ambiguous-paths,-notation-overridden
SOURCES := $(wildcard *.v theories/*.v)
MADE := $(foreach ending,.vo .vok .vos .glob,$(SOURCES:.v=$(ending)))

.PHONY: all clean
.DELETE_ON_ERROR:

all: assumptions.log
	@cat assumptions.log
	@awk -f check-axioms.awk allowed-axioms.txt assumptions.log

assumptions.log: Assumptions.v
	@echo COQC $<
	@$(COQC) $(COQFLAGS) $< > $@

%.vo: %.v
	@echo COQC $<
	@$(COQC) $(COQFLAGS) $<

.depend: $(SOURCES)
	@sh require-coq.sh $(COQC)
	@$(COQDEP) -Q . Certkit $(SOURCES) | sed 's/^Assumptions\.vo /assumptions.log /' > $@

clean:
	rm -f $(MADE) .*.aux theories/.*.aux .*.cache .depend assumptions.log

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
