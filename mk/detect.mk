# The detectors, and the simulated camera.

libdvrd_a_SOURCES += \
	hw/sim/camera.c hw/sim/camera.h \
	hw/sim/view/chance.h \
	hw/sim/view/fields.c hw/sim/view/fields.h \
	hw/sim/view/grain.c hw/sim/view/grain.h \
	hw/sim/view/player.c hw/sim/view/player.h \
	hw/sim/view/scene.c \
	hw/sim/view/soundtrack.c hw/sim/view/soundtrack.h \
	hw/sim/view/video.c \
	hw/sim/view/view.c hw/sim/view/view.h \
	media/detect/detection.h \
	media/detect/detector.c media/detect/detector.h
