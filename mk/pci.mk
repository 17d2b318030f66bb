# PCI capture cards: the bus, the drivers, the chips' models and the self-test.

# These need only the C library, so that they can also run inside QEMU.
MODEL_SOURCES = \
	hw/sim/model.h \
	hw/sim/techwell.c hw/sim/techwell.h hw/sim/techwell_format.c hw/sim/techwell_picture.c \
	hw/sim/tw6816.c hw/sim/tw6816.h hw/sim/tw6816_audio.c hw/sim/tw6816_engine.c \
	hw/sim/tw6816_video.c \
	hw/sim/tw6869.c hw/sim/tw6869.h hw/sim/tw6869_audio.c hw/sim/tw6869_video.c

libdvrd_a_SOURCES += \
	$(MODEL_SOURCES) \
	hw/bus/iommu.c hw/bus/iommu.h \
	hw/bus/pci.c hw/bus/pci.h \
	hw/bus/vfio.c hw/bus/vfio.h \
	hw/selftest.c hw/selftest.h hw/selftest_pattern.c \
	hw/sim/pci.c hw/sim/pci.h \
	hw/sim/wiring.c hw/sim/wiring.h \
	hw/techwell/card.c hw/techwell/channel.c hw/techwell/decoder.c hw/techwell/deliver.c \
	hw/techwell/pace.c hw/techwell/pace.h \
	hw/techwell/registers.h hw/techwell/techwell.h \
	hw/tw6816/audio.c hw/tw6816/chip.h hw/tw6816/i2c.c hw/tw6816/registers.h \
	hw/tw6816/tw6816.c hw/tw6816/tw6816.h hw/tw6816/video.c \
	hw/tw6869/dma.c hw/tw6869/dma.h hw/tw6869/registers.h \
	hw/tw6869/tw6869.c hw/tw6869/tw6869.h

libtestsupport_a_SOURCES += \
	tests/support/card_bench.c tests/support/card_bench.h tests/support/cards.h

UNIT_TESTS += \
	tests/unit/pci/test_faults \
	tests/unit/pci/test_i2c_master \
	tests/unit/pci/test_picture \
	tests/unit/pci/test_signal \
	tests/unit/pci/test_stamps \
	tests/unit/pci/test_strictness
