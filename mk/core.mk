# The spine: common code, the media and device seams, the recorder and the program itself.

libdvrd_a_SOURCES += \
	common/clock.c common/clock.h \
	common/error.c common/error.h \
	common/log.c common/log.h \
	common/parse.c common/parse.h \
	common/queue.c common/queue.h \
	common/thread.c common/thread.h \
	common/timestamp.c common/timestamp.h \
	common/util.c common/util.h \
	common/wallclock.c common/wallclock.h \
	media/frame.c media/frame.h \
	media/packet.c media/packet.h \
	media/shape.c media/shape.h \
	media/standard.c media/standard.h \
	hw/config.h hw/control.h hw/driver.h \
	hw/device.c hw/device.h hw/device_private.h \
	hw/feed.c hw/feed_controls.c

libtestsupport_a_SOURCES += \
	tests/support/sim_clock.c tests/support/sim_clock.h \
	tests/support/unit.h

UNIT_TESTS += \
	tests/unit/common/test_time
