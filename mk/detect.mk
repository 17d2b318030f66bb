# The detectors, and the simulated camera.

libdvrd_a_SOURCES += \
	hw/sim/camera.c hw/sim/camera.h \
	hw/sim/view/chance.h \
	hw/sim/view/fields.c hw/sim/view/fields.h \
	hw/sim/view/grain.c hw/sim/view/grain.h \
	hw/sim/view/player.c hw/sim/view/player.h \
	hw/sim/view/scene.c \
	hw/sim/view/soundtrack.c hw/sim/view/soundtrack.h \
	hw/sim/view/stage/actor.c \
	hw/sim/view/stage/ambience.c \
	hw/sim/view/stage/ambience.h \
	hw/sim/view/stage/backdrop.c \
	hw/sim/view/stage/backdrop.h \
	hw/sim/view/stage/cast.c \
	hw/sim/view/stage/cast.h \
	hw/sim/view/stage/geometry.c \
	hw/sim/view/stage/indoors.c \
	hw/sim/view/stage/lighting.c \
	hw/sim/view/stage/outdoors.c \
	hw/sim/view/stage/props.c \
	hw/sim/view/stage/props.h \
	hw/sim/view/stage/stage.h \
	hw/sim/view/stage/surfaces.c \
	hw/sim/view/stage/vector.h \
	hw/sim/view/video.c \
	hw/sim/view/view.c hw/sim/view/view.h \
	media/detect/detection.h \
	media/detect/background.c media/detect/background.h \
	media/detect/blobs.c media/detect/blobs.h \
	media/detect/detector.c media/detect/detector.h \
	media/detect/episode.c media/detect/episode.h \
	media/detect/gait.c media/detect/gait.h \
	media/detect/grid.c media/detect/grid.h \
	media/detect/light.c media/detect/light.h \
	media/detect/loudness.c media/detect/loudness.h \
	media/detect/motion.c media/detect/motion.h \
	media/detect/shake.c media/detect/shake.h \
	media/detect/tamper.c media/detect/tamper.h \
	media/detect/tracks.c media/detect/tracks.h \
	media/detect/zones.c media/detect/zones.h \
	media/quantile.c media/quantile.h

UNIT_TESTS += tests/unit/picture/test_detector tests/unit/picture/test_scenes

EXTRA_DIST += tests/bench/bench_detection.py
