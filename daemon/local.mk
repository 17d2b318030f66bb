libdvrd_a_SOURCES += \
	daemon/accounts.c \
	daemon/demo.c \
	daemon/hardware.c \
	daemon/inspect.c \
	daemon/replay.c \
	daemon/replay_output.c \
	daemon/run.c \
	daemon/selftest.c \
	daemon/server.c \
	daemon/state_dir.c \
	daemon/supervisor.c

bin_PROGRAMS += dvrd
dvrd_SOURCES = daemon/main.c
dvrd_LDADD = $(DVRD_LIBS)
