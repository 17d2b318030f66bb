/* The commands that look at hardware: `dvrd probe` and `regs`. */
#include "daemon/commands.h"

#include "hw/device.h"
#include "hw/drivers/drivers.h"
#include "hw/probe/probe.h"

int command_probe(const struct invocation *call, struct error *err UNUSED)
{
    probe_report("", call->options[OPTION_JSON] != NULL, stdout);
    return 0;
}

static const struct device_config *named_device(const struct invocation *call, struct error *err)
{
    const struct device_config *device = config_find_device(call->config, call->operands[0]);
    if (!device)
        error_format(err, "%s has no [device %s] section", call->options[OPTION_CONFIG],
                     call->operands[0]);
    return device;
}

/* Opens the card whose I2C master a chip is behind. */
static int open_master(const struct device_config *config, struct device **master,
                       struct error *err)
{
    *master = device_new(driver_find(config->chip), config, NULL, &system_clock);
    device_step(*master);
    struct device_status status;
    device_read_status(*master, &status);
    return status.open ? 0 : error_set(err, -ENODEV, "device %s: %s", config->id, status.fault);
}

int command_regs(const struct invocation *call, struct error *err)
{
    const struct device_config *config = named_device(call, err);
    if (!config)
        return -ENOENT;
    const struct driver *driver = driver_find(config->chip);
    if (!driver->dump_registers)
        return error_set(err, -ENOTSUP, "the %s driver cannot print its registers", driver->name);

    const struct device_config *behind = config_find_device(call->config, config->i2c);
    struct device *master = NULL;
    int status = behind && behind->pci[0] ? open_master(behind, &master, err) : 0;
    if (status == 0) {
        struct device *device = device_new(driver, config, master, &system_clock);
        status = driver->dump_registers(device, stdout, err);
        device_free(device);
    }
    device_free(master);
    return status;
}
