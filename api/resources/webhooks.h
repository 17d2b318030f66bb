/* The routes under /webhooks, all on LANE_MAIN. */
#pragma once

#include "api/handler/handler.h"

handler_fn handle_webhooks;           /* GET /webhooks */
handler_fn handle_webhook_deliveries; /* GET /webhooks/{id}/deliveries */
handler_fn handle_webhook_test;
handler_fn handle_webhook_retry; /* POST /webhooks/{id}/test */
