# The fuzz targets, each as a test that replays its corpus.

UNIT_TESTS += \
	tests/fuzz/fuzz_bt656 \
	tests/fuzz/fuzz_camera_reply \
	tests/fuzz/fuzz_config \
	tests/fuzz/fuzz_mjpeg \
	tests/fuzz/fuzz_range \
	tests/fuzz/fuzz_sdp \
	tests/fuzz/fuzz_segment \
	tests/fuzz/fuzz_time

# Having no main() of their own, they get this one from the library.
libtestsupport_a_SOURCES += tests/fuzz/replay.c tests/fuzz/target.h
EXTRA_DIST += tests/fuzz/corpus
