/* `dvrd run`. */
#include "daemon/commands.h"

#include "common/log.h"
#include "daemon/server.h"

#include <stdlib.h>

static int announce(struct api *api, struct error *err UNUSED)
{
    char *link = api_setup_link(api);
    if (link)
        log_warning("there is no user yet; this link creates the first, once: %s", link);
    free(link);
    return 0;
}

int command_run(const struct invocation *call, struct error *err)
{
    struct server_plan plan = {call->config, call->options[OPTION_CONFIG], .announce = announce};
    return server_run(&plan, err);
}
