/* Passes requests about a simulated channel's camera and chip on to the simulator. */
#include "recorder/channel_private.h"

#include "hw/simulator.h"

json_t *channel_simulation_json(struct channel *channel)
{
    const struct simulator *simulator = device_simulator(channel->device);
    return simulator ? simulator->describe(channel->feed) : NULL;
}

int channel_simulate(struct channel *channel, json_t *patch, struct error *err)
{
    const struct simulator *simulator = device_simulator(channel->device);
    if (!simulator)
        return error_set(err, -ENODEV, "channel %s is not simulated", channel_id(channel));
    return simulator->change(channel->feed, patch, err);
}
