# Decoder chips on I2C: their buses, drivers, ports and models.

libdvrd_a_SOURCES += \
	hw/bus/i2c.h \
	hw/sim/i2c.c hw/sim/i2c.h
