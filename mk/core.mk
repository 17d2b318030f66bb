# The spine: common code, the media and device seams, the recorder and the program itself.

libdvrd_a_SOURCES += \
	common/clock.c common/clock.h \
	common/error.c common/error.h \
	common/log.c common/log.h \
	common/parse.c common/parse.h \
	common/quantity.c common/quantity.h \
	common/queue.c common/queue.h \
	common/thread.c common/thread.h \
	common/timestamp.c common/timestamp.h \
	common/util.c common/util.h \
	common/wallclock.c common/wallclock.h \
	media/frame.c media/frame.h \
	media/mpegts.c media/mpegts.h \
	media/packet.c media/packet.h \
	media/shape.c media/shape.h \
	media/standard.c media/standard.h \
	hw/config.h hw/control.h hw/driver.h hw/drivers.c \
	hw/device.c hw/device.h hw/device_private.h hw/device_thread.c \
	hw/feed.c hw/feed_controls.c

libdvrd_a_SOURCES += \
	recorder/alarm.c recorder/alarm.h \
	recorder/channel.c recorder/channel.h \
	recorder/channel_events.c \
	recorder/channel_private.h \
	recorder/channel_settings.c \
	recorder/channel_simulation.c \
	recorder/closing.c \
	recorder/config.h \
	recorder/configure.c \
	recorder/detection_event.c recorder/detection_event.h \
	recorder/downtime.c recorder/downtime.h \
	recorder/external.c \
	recorder/gate.c recorder/gate.h \
	recorder/health.c \
	recorder/intake.c recorder/intake.h \
	recorder/journal.c recorder/journal.h \
	recorder/overload.c \
	recorder/polygons.c recorder/polygons.h \
	recorder/recorder.c recorder/recorder.h \
	recorder/recorder_private.h \
	recorder/reel.c recorder/reel.h \
	recorder/saved_settings.c recorder/saved_settings.h \
	recorder/schedule.c recorder/schedule.h \
	recorder/settings.c recorder/settings.h \
	recorder/settings_owner.c recorder/settings_owner.h \
	recorder/settings_saver.c \
	recorder/settings_store.c recorder/settings_store.h \
	recorder/settings_store_private.h \
	recorder/runner.c recorder/runner.h \
	recorder/runner_private.h \
	recorder/runner_thread.c

libdvrd_a_SOURCES += \
	daemon/accounts.c \
	daemon/commands.h \
	daemon/config/channel.c \
	daemon/config/config.c daemon/config/config.h \
	daemon/config/device.c \
	daemon/config/document.c daemon/config/document.h \
	daemon/config/encoding.c daemon/config/encoding.h \
	daemon/config/keys.c daemon/config/keys.h \
	daemon/config/machine.c \
	daemon/config/notify.c \
	daemon/demo.c \
	daemon/hardware.c \
	daemon/inspect.c \
	daemon/replay.c \
	daemon/replay_output.c daemon/replay_output.h \
	daemon/run.c \
	daemon/selftest.c \
	daemon/server.c daemon/server.h \
	daemon/state_dir.c daemon/state_dir.h \
	daemon/supervisor.c daemon/supervisor.h \
	daemon/time_zone.c daemon/time_zone.h

bin_PROGRAMS += dvrd
dvrd_SOURCES = daemon/main.c
dvrd_LDADD = $(DVRD_LIBS)

libtestsupport_a_SOURCES += \
	tests/support/sim_clock.c tests/support/sim_clock.h \
	tests/support/unit.h

UNIT_TESTS += \
	tests/unit/common/test_text \
	tests/unit/common/test_time \
	tests/unit/daemon/test_config \
	tests/unit/recorder/test_alarm \
	tests/unit/recorder/test_gate \
	tests/unit/recorder/test_intake \
	tests/unit/recorder/test_overload \
	tests/unit/recorder/test_schedule

THREADED_TESTS += \
	tests/unit/common/test_queue \
	tests/unit/recorder/test_recorder
