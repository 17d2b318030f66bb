# Sources that need no chip driver of ours: files, network cameras, V4L2 and ALSA. Also the probe.

libdvrd_a_SOURCES += \
	hw/alsa/capture.h \
	hw/probe/probe.h \
	hw/stream/decoder.c hw/stream/decoder.h \
	hw/stream/demuxer.c hw/stream/demuxer.h \
	hw/stream/file.c \
	hw/stream/reader.c hw/stream/reader.h \
	hw/stream/stream.h \
	hw/v4l2/capture.h \
	hw/v4l2/v4l2.h
