# The detectors, and the simulated camera.

libdvrd_a_SOURCES += \
	hw/sim/camera.h \
	media/detect/detection.h \
	media/detect/detector.h
