# Sources that need no chip driver of ours: files, network cameras, V4L2 and ALSA. Also the probe.

libdvrd_a_SOURCES += \
	hw/alsa/capture.c hw/alsa/capture.h \
	hw/probe/cards.c \
	hw/probe/findings.c hw/probe/findings.h \
	hw/probe/nodes.c \
	hw/probe/probe.c hw/probe/probe.h \
	hw/probe/sysfs.c hw/probe/sysfs.h \
	hw/probe/vfio.c \
	hw/stream/camera.c \
	hw/stream/client.c hw/stream/client.h \
	hw/stream/clock_rate.c hw/stream/clock_rate.h \
	hw/stream/connection.c hw/stream/connection.h \
	hw/stream/decoder.c hw/stream/decoder.h \
	hw/stream/demuxer.c hw/stream/demuxer.h \
	hw/stream/file.c \
	hw/stream/http.c hw/stream/http.h \
	hw/stream/login.c hw/stream/login.h \
	hw/stream/mjpeg.c hw/stream/mjpeg.h \
	hw/stream/passthrough.c hw/stream/passthrough.h \
	hw/stream/reader.c hw/stream/reader.h \
	hw/stream/reply.c hw/stream/reply.h \
	hw/stream/rtp_ports.c hw/stream/rtp_ports.h \
	hw/stream/rtsp.c hw/stream/rtsp.h \
	hw/stream/sdp.c hw/stream/sdp.h \
	hw/stream/session.c hw/stream/session.h \
	hw/stream/sound_stamper.c hw/stream/sound_stamper.h \
	hw/stream/stamper.c hw/stream/stamper.h \
	hw/stream/stream.h \
	hw/stream/timeline.c hw/stream/timeline.h \
	hw/stream/url.c hw/stream/url.h \
	hw/v4l2/buffers.c hw/v4l2/buffers.h \
	hw/v4l2/capture.c hw/v4l2/capture.h \
	hw/v4l2/controls.c hw/v4l2/controls.h \
	hw/v4l2/driver.c \
	hw/v4l2/format.c hw/v4l2/format.h \
	hw/v4l2/layout.c hw/v4l2/layout.h \
	hw/v4l2/node.c hw/v4l2/node.h \
	hw/v4l2/sysfs.c hw/v4l2/sysfs.h \
	hw/v4l2/tuning.c hw/v4l2/tuning.h \
	hw/v4l2/v4l2.h

UNIT_TESTS += \
	tests/unit/probe/test_probe \
	tests/unit/stream/test_clock_rate \
	tests/unit/stream/test_login \
	tests/unit/stream/test_stamper \
	tests/unit/stream/test_url \
	tests/unit/v4l2/test_capture \
	tests/unit/v4l2/test_layout

TEST_TOOLS += tests/vm/grab

# The VM rig. Automake knows no shared objects without libtool, so this one passes for a program.
TEST_TOOLS += tests/vm/rig/qemu.so
tests_vm_rig_qemu_so_SOURCES = $(MODEL_SOURCES) \
	tests/vm/rig/qemu.c \
	tests/vm/rig/studio.c tests/vm/rig/studio.h
tests_vm_rig_qemu_so_CFLAGS = $(AM_CFLAGS) -fPIC
tests_vm_rig_qemu_so_LDFLAGS = -shared
tests_vm_rig_qemu_so_LDADD = -lm

EXTRA_DIST += tests/vm/rig/agent.sh tests/vm/rig/init.sh $(wildcard $(srcdir)/tests/vm/*.py)
