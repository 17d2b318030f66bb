libdvrd_a_SOURCES += hw/sim/model.h
