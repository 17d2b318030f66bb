# The HTTP API, and state.db: settings, accounts and the audit log.

libdvrd_a_SOURCES += \
	storage/state/accounts.c storage/state/accounts.h \
	storage/state/audit.c storage/state/audit.h \
	storage/state/connections.c \
	storage/state/credentials.c \
	storage/state/passwords.c \
	storage/state/private.h \
	storage/state/shares.c storage/state/shares.h \
	storage/state/state.c storage/state/state.h

libdvrd_a_SOURCES += \
	api/api.c api/api.h \
	api/embedded.h \
	api/event_message.c api/event_message.h \
	api/handler.h \
	api/limits.h \
	api/private.h \
	api/routes.c api/routes.h \
	api/access/cookie.c api/access/cookie.h \
	api/access/credential.c api/access/credential.h \
	api/access/gate.c api/access/gate.h \
	api/access/link_key.c api/access/link_key.h \
	api/access/links.c api/access/links.h \
	api/access/revocation.c api/access/revocation.h \
	api/access/site.c api/access/site.h \
	api/access/throttle.c api/access/throttle.h \
	api/access/trail.c api/access/trail.h \
	api/http/address.c api/http/address.h \
	api/http/capacity.c api/http/capacity.h \
	api/http/download.c \
	api/http/input.c \
	api/http/intake.c api/http/intake.h \
	api/http/linger.c api/http/linger.h \
	api/http/problem_page.c api/http/problem_page.h \
	api/http/range.c api/http/range.h \
	api/http/reply.c \
	api/http/request.c api/http/request.h \
	api/http/server.c api/http/server.h \
	api/http/stream.c api/http/stream.h \
	api/http/tls.c api/http/tls.h \
	api/http/websocket.c \
	api/http/workers.c api/http/workers.h \
	api/live/broadcast.c api/live/broadcast.h \
	api/live/fragments.c \
	api/live/hls.c \
	api/live/live.h \
	api/live/mjpeg.c \
	api/live/parts.c api/live/parts.h \
	api/resources/accounts.c api/resources/accounts.h \
	api/resources/audit.c \
	api/resources/channels.c \
	api/resources/event_selection.c api/resources/event_selection.h \
	api/resources/event_stream.c \
	api/resources/events.c \
	api/resources/files.c \
	api/resources/hold_list.c api/resources/hold_list.h \
	api/resources/holds.c \
	api/resources/links.c \
	api/resources/login.c \
	api/resources/metrics.c \
	api/resources/resources.h \
	api/resources/snapshot.c \
	api/resources/system.c \
	api/resources/timeline.c

# The dashboard and the API's description are built into the program.
EMBEDDED_FILES = api/openapi.yaml $(WEB_FILES)
nodist_libdvrd_a_SOURCES = embedded_files.c
embedded_files.c: api/embed.sh $(EMBEDDED_FILES) Makefile
	$(AM_V_GEN)$(SHELL) $(srcdir)/api/embed.sh $(srcdir) $(EMBEDDED_FILES) >$@.new && mv $@.new $@
CLEANFILES += embedded_files.c
EXTRA_DIST += api/embed.sh $(EMBEDDED_FILES)

UNIT_TESTS += \
	tests/unit/api/test_access \
	tests/unit/api/test_hls_parts \
	tests/unit/api/test_http
