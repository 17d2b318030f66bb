# The dashboard, which is built into the program.

WEB_FILES = \
	web/icon.svg \
	web/index.html \
	web/lib/api.js \
	web/lib/dom.js \
	web/lib/icons.js \
	web/lib/recorder.js \
	web/lib/time.js \
	web/lib/widgets.js \
	web/lib/words.js \
	web/main.js \
	web/pages/event_list.js \
	web/pages/events.js \
	web/pages/links.js \
	web/pages/live.js \
	web/pages/login.js \
	web/pages/shell.js \
	web/pages/simulator.js \
	web/pages/status.js \
	web/pages/system.js \
	web/pages/troubles.js \
	web/playback/controls.js \
	web/playback/download.js \
	web/playback/export.js \
	web/playback/hls.js \
	web/playback/lanes.js \
	web/playback/page.js \
	web/playback/paint.js \
	web/playback/place.js \
	web/playback/player.js \
	web/playback/reel.js \
	web/playback/search.js \
	web/playback/share.js \
	web/playback/timeline.js \
	web/playback/transport.js \
	web/settings/accounts.js \
	web/settings/area_sheet.js \
	web/settings/areas.js \
	web/settings/camera.js \
	web/settings/fields.js \
	web/settings/model.js \
	web/settings/page.js \
	web/settings/schedule.js \
	web/settings/webhooks.js \
	web/style/base.css \
	web/style/pages.css \
	web/style/video.css \
	web/style/widgets.css \
	web/video/live_stream.js \
	web/video/live_tile.js \
	web/video/media.js \
	web/video/stills.js \
	web/video/tile.js

EXTRA_DIST += web/types.d.ts
