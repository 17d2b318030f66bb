# Each file under mk/ lists one component's sources and tests.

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
DVRD_LIBS = libdvrd.a $(DEPS_LIBS) -lm

# Unit tests: one cmocka program a file. Tests that start threads also run under TSan.
UNIT_TESTS =
THREADED_TESTS =
# Programs that the end-to-end tests, the VM tests and the benchmarks run.
TEST_TOOLS =
check_LIBRARIES = libtestsupport.a
libtestsupport_a_SOURCES =
check_PROGRAMS = $(UNIT_TESTS) $(THREADED_TESTS) $(TEST_TOOLS)
TESTS = $(UNIT_TESTS) $(THREADED_TESTS)
AM_TESTS_ENVIRONMENT = export TSAN_OPTIONS=suppressions=$(srcdir)/tests/tsan.supp;
LDADD = libtestsupport.a $(DVRD_LIBS) $(CMOCKA_LIBS)

BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = LICENSE README.md dev tools docs tests/conftest.py tests/pytest.ini tests/harness \
	tests/e2e tests/releases tests/soak tests/tsan.supp

include mk/core.mk
include mk/picture.mk
include mk/detect.mk
include mk/pci.mk
include mk/decoders.mk
include mk/capture.mk
include mk/storage.mk
include mk/playback.mk
include mk/web.mk
include mk/api.mk
include mk/notify.mk
include mk/fuzz.mk
include mk/install.mk

.PHONY: test-tools check-threaded
test-tools: all
	$(MAKE) $(AM_MAKEFLAGS) $(TEST_TOOLS)
check-threaded: $(BUILT_SOURCES)
	$(MAKE) $(AM_MAKEFLAGS) $(THREADED_TESTS)
	$(MAKE) $(AM_MAKEFLAGS) check-TESTS check_PROGRAMS= TESTS='$(THREADED_TESTS)'

print-%:
	@echo $($*)

dist-hook:
	find $(distdir) -name __pycache__ -prune -exec rm -rf {} +
