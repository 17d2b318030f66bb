# Decoder chips on I2C: their buses, drivers, ports and models.

libdvrd_a_SOURCES += \
	hw/adv7181c/adv7181c.c hw/adv7181c/adv7181c.h \
	hw/adv7181c/controls.c \
	hw/adv7181c/cp.c \
	hw/adv7181c/levels.c \
	hw/adv7181c/private.h \
	hw/adv7181c/registers.h \
	hw/adv7181c/sdp.c \
	hw/bus/i2c.h \
	hw/bus/i2c_dev.c hw/bus/i2c_dev.h \
	hw/decoder/board.c hw/decoder/board.h \
	hw/decoder/chips.c hw/decoder/chips.h \
	hw/decoder/chip.h \
	hw/decoder/controls.c \
	hw/decoder/decoder.c hw/decoder/decoder.h \
	hw/decoder/dump.c \
	hw/decoder/layout.c hw/decoder/layout.h \
	hw/decoder/link.c hw/decoder/link.h \
	hw/decoder/private.h \
	hw/decoder/reshape.c hw/decoder/reshape.h \
	hw/decoder/signal.c \
	hw/decoder/sound.c \
	hw/decoder/vbi.c hw/decoder/vbi.h \
	hw/port/bt656.c hw/port/bt656.h \
	hw/port/mode.c hw/port/mode.h \
	hw/port/port.c hw/port/port.h \
	hw/port/raw.c hw/port/raw.h \
	hw/port/receiver.c hw/port/receiver.h \
	hw/port/weaver.c hw/port/weaver.h \
	hw/sim/adv7181c.c hw/sim/adv7181c.h \
	hw/sim/adv7181c_cp.c \
	hw/sim/decoder_board.c hw/sim/decoder_board.h \
	hw/sim/decoder_model.c hw/sim/decoder_model.h \
	hw/sim/decoder_port.c \
	hw/sim/i2c.c hw/sim/i2c.h \
	hw/sim/raster.c hw/sim/raster.h \
	hw/sim/tvp5146.c \
	hw/sim/tw2960.c \
	hw/tvp5146/controls.c \
	hw/tvp5146/registers.h \
	hw/tvp5146/tvp5146.c hw/tvp5146/tvp5146.h \
	hw/tw2960/controls.c \
	hw/tw2960/registers.h \
	hw/tw2960/tw2960.c hw/tw2960/tw2960.h

libtestsupport_a_SOURCES += \
	tests/support/decoder_bench.c tests/support/decoder_bench.h

UNIT_TESTS += \
	tests/unit/decoders/test_bt656 \
	tests/unit/decoders/test_chips \
	tests/unit/decoders/test_features \
	tests/unit/decoders/test_models

TEST_TOOLS += tests/bench/parse_bt656 tests/vm/i2c_bridge
