# SPDX-License-Identifier: GPL-2.0-or-later
# Builds the suite for Titan's single mode. The script "run" calls it in the build folder, where "source" is a link to
# this one. Every .asn, .ttcn and .cc file here is taken, and a module must have the name of its file.

# Where Debian has Titan.
export TTCN3_DIR ?= /usr/share/titan
TITAN_INCLUDE ?= /usr/include/titan
TITAN_LIB ?= /usr/lib/titan

CPPFLAGS = -DLINUX -I. -Isource -isystem $(TITAN_INCLUDE) -MMD -MP
CXXFLAGS = -O0
LDLIBS = -L$(TITAN_LIB) -lttcn3 -lcrypto -lxml2

modules := $(wildcard source/*.asn source/*.ttcn)
generated := $(addsuffix .cc, $(basename $(notdir $(modules))))
ours := $(notdir $(wildcard source/*.cc))
objects := $(generated:.cc=.o) $(ours:.cc=.o)
vpath %.cc source

suite: $(objects)
	$(CXX) -o $@ $^ $(LDLIBS)

$(ours:.cc=.o): CXXFLAGS += -Wall -Wextra

# Titan rewrites only the files that change. Leaving out every codec but BER saves much of the compiler's time.
$(generated) $(generated:.cc=.hh): translated ;
$(objects): | translated
translated: $(modules)
	echo "Building in $$PWD"
	compiler -D -L -V 3 -j -O -r -x -X $^
	touch $@

-include $(objects:.o=.d)
