#include "hw/drivers/drivers.h"

#include "hw/adv7181c/adv7181c.h"
#include "hw/stream/stream.h"
#include "hw/tvp5146/tvp5146.h"
#include "hw/tw2960/tw2960.h"
#include "hw/tw6816/tw6816.h"
#include "hw/tw6869/tw6869.h"
#include "hw/v4l2/v4l2.h"

#include <strings.h>

const struct driver *const drivers[] = {
    &tw6869_driver, &tw6816_driver, &tw2960_driver, &tvp5146_driver, &adv7181c_driver, &v4l2_driver,
    &stream_driver, &file_driver,   NULL,
};

const struct driver *driver_find(const char *name)
{
    for (const struct driver *const *driver = drivers; *driver; driver++)
        if (strcasecmp((*driver)->name, name) == 0 || text_find((*driver)->aliases, name) >= 0)
            return *driver;
    return NULL;
}
