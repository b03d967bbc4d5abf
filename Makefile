# make demo, make test, make lint and make bench each install what they need first.
# Each part of the project adds its rules in mk/.

.DEFAULT_GOAL := build
.PHONY: build demo test lint bench clean

include mk/setup.mk
include $(filter-out mk/setup.mk,$(sort $(wildcard mk/*.mk)))

demo: build/qpssn
	build/qpssn example brick --size 14

clean:
	rm -rf build dist
