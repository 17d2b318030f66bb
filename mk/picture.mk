# From raw frames to packets: analysis, filter, overlay and encoders.

libdvrd_a_SOURCES += \
	media/encode/annexb.c media/encode/annexb.h \
	media/encode/cadence.c media/encode/cadence.h \
	media/encode/captions.c media/encode/captions.h \
	media/encode/codecs.c media/encode/codecs.h \
	media/encode/jpeg.c media/encode/jpeg.h \
	media/encode/parameter_sets.c media/encode/parameter_sets.h \
	media/encode/quantiser.c media/encode/quantiser.h \
	media/encode/recoder.c media/encode/recoder.h \
	media/encode/set_ids.c media/encode/set_ids.h \
	media/encode/sound.c media/encode/sound.h \
	media/encode/video.c media/encode/video.h \
	media/filter/analysis.c media/filter/analysis.h \
	media/filter/deinterlace.c media/filter/deinterlace.h \
	media/filter/filter.c media/filter/filter.h \
	media/filter/font.c media/filter/font.h \
	media/filter/glance.c media/filter/glance.h \
	media/filter/kernels.c media/filter/kernels.h \
	media/filter/kernels_avx2.c media/filter/kernels_neon.c \
	media/filter/means.c media/filter/means.h \
	media/filter/noise.c media/filter/noise.h \
	media/filter/nv12.c media/filter/nv12.h \
	media/filter/overlay.c media/filter/overlay.h \
	media/filter/privacy.c media/filter/privacy.h \
	media/filter/smooth.c media/filter/smooth.h \
	media/pipeline.c media/pipeline.h \
	media/rotate.c media/rotate.h

UNIT_TESTS += tests/unit/picture/test_kernels tests/unit/picture/test_pipeline

EXTRA_DIST += tests/bench/bench_density.py tests/bench/bench_encoder.py tests/bench/clips.py
