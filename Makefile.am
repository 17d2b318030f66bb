# The local.mk in each top-level folder lists its sources.

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DDVRD_VERSION='"$(VERSION)"' \
	-DDVRD_SOURCE_DIR='"$(srcdir)"' -I$(srcdir) $(DEPS_CFLAGS) $(CMOCKA_CFLAGS)
AM_CFLAGS = -std=c17 -pthread -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes \
	-Wmissing-prototypes -Wvla -Wno-format-truncation $(VECTOR_CFLAGS) $(WERROR)
# Lets the compiler vectorise the loops marked "omp simd". No OpenMP library is involved.
VECTOR_CFLAGS = -fopenmp-simd -fno-trapping-math -fno-math-errno
AM_LDFLAGS = -Wl,--as-needed
ARFLAGS = cr

bin_PROGRAMS =
noinst_LIBRARIES = libdvrd.a
libdvrd_a_SOURCES =
DVRD_LIBS = libsim.a libdvrd.a $(DEPS_LIBS) -lm

CLEANFILES =
EXTRA_DIST = LICENSE README.md dev docs tools $(foreach folder,$(SOURCE_FOLDERS) tests,$(wildcard \
	$(addprefix $(srcdir)/$(folder)/,*.h */*.h */*/*.h */*/*/*.h)))
SOURCE_FOLDERS = common media hw storage recorder alerts config api daemon

include common/local.mk
include media/local.mk
include hw/local.mk
include storage/local.mk
include recorder/local.mk
include alerts/local.mk
include config/local.mk
include api/local.mk
include daemon/local.mk
include systemd/local.mk
include tests/local.mk

print-%:
	@echo $($*)

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +
