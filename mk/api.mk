# The HTTP API, and state.db: settings, accounts and the audit log.

libdvrd_a_SOURCES += \
	storage/state/accounts.c storage/state/accounts.h \
	storage/state/audit.c storage/state/audit.h \
	storage/state/credentials.c \
	storage/state/passwords.c \
	storage/state/private.h \
	storage/state/state.c storage/state/state.h
