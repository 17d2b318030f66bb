/*
 * Puts a decoder's model on a plain I2C bus of the kernel's, by playing a CP2112 (a USB bridge to
 * I2C; Silicon Labs AN495) to the kernel's own driver through /dev/uhid.
 *
 *     i2c_bridge CHIP INPUT REVISION
 *
 * Revision 1 of the bridge has no repeated START. An NTSC camera is on the input. SIGUSR1 pulls or
 * plugs its cable, and SIGUSR2 cuts the chip's power for a moment. A broken rule ends the program.
 */
#include "hw/decoder/chip.h"
#include "hw/drivers/drivers.h"
#include "hw/sim/decoder/model.h"

#include <err.h>
#include <fcntl.h>
#include <linux/uhid.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum report {
    PART_AND_REVISION = 0x05,
    BUS_CONFIG = 0x06,
    READ = 0x10,
    WRITE_AND_READ = 0x11,
    SEND_DATA = 0x12,
    DATA = 0x13,
    WRITE = 0x14,
    SEND_STATUS = 0x15,
    STATUS = 0x16,
};

#define STATUS_DONE  2
#define STATUS_ERROR 3

struct bridge {
    int uhid, revision;
    uint8_t address;
    struct decoder_model *model;
    int status; /* of the last transfer */
    uint8_t data;
};

static volatile sig_atomic_t unplugged, power_cut;

static void on_signal(int number)
{
    if (number == SIGUSR1)
        unplugged = !unplugged;
    else
        power_cut = true;
}

static void send_event(const struct bridge *bridge, const struct uhid_event *event)
{
    if (write(bridge->uhid, event, sizeof(*event)) < 0)
        err(1, "cannot write to /dev/uhid");
}

static void send_report(const struct bridge *bridge, const uint8_t report[7])
{
    struct uhid_event event = {.type = UHID_INPUT2, .u.input2.size = 7};
    memcpy(event.u.input2.data, report, event.u.input2.size);
    send_event(bridge, &event);
}

static void create(const struct bridge *bridge)
{
    /* One collection of the vendor's own, with the two reports that we send. */
    static const uint8_t descriptor[] = {0x06, 0x00, 0xff,   0x09, 0x01, 0xa1, 0x01, 0x75,
                                         0x08, 0x95, 0x06,   0x85, DATA, 0x09, 0x01, 0x81,
                                         0x02, 0x85, STATUS, 0x09, 0x01, 0x81, 0x02, 0xc0};
    struct uhid_event event = {
        .type = UHID_CREATE2,
        .u.create2 = {.name = "bridge",
                      .rd_size = sizeof(descriptor),
                      .bus = BUS_USB,
                      .vendor = 0x10c4,
                      .product = 0xea90},
    };
    memcpy(event.u.create2.rd_data, descriptor, sizeof(descriptor));
    send_event(bridge, &event);
}

static void answer_feature(const struct bridge *bridge, const struct uhid_get_report_req *request)
{
    struct uhid_event event = {
        .type = UHID_GET_REPORT_REPLY,
        .u.get_report_reply = {.id = request->id,
                               .size = request->rnum == BUS_CONFIG ? 14 : 3,
                               .data = {request->rnum}},
    };
    if (request->rnum == PART_AND_REVISION)
        event.u.get_report_reply.data[2] = bridge->revision;
    send_event(bridge, &event);
}

/* Reads are of one byte, which is all that the drivers ask for. */
static void transfer(struct bridge *bridge, const uint8_t *report)
{
    struct decoder_model *model = bridge->model;
    model->now = clock_now(&system_clock);
    sim_camera_set(model->sockets[0].camera, SIM_CAMERA_PLUGGED, !unplugged);
    if (power_cut)
        decoder_model_reset(model);
    power_cut = false;

    const uint8_t *written = report + (report[0] == WRITE ? 2 : 4); /* a length, then the bytes */
    struct i2c_transfer request = {.write = written + 1,
                                   .write_length = report[0] == READ ? 0 : written[0],
                                   .read = &bridge->data,
                                   .read_length = report[0] != WRITE};
    bridge->status =
        report[1] >> 1 == bridge->address ? decoder_model_transfer(model, &request) : -ENXIO;
    if (model->broken[0])
        errx(1, "rule broken: %s", model->broken);
}

static void take_report(struct bridge *bridge, const uint8_t *report)
{
    if (report[0] == SEND_STATUS)
        send_report(bridge, (uint8_t[7]){STATUS, bridge->status < 0 ? STATUS_ERROR : STATUS_DONE});
    else if (report[0] == SEND_DATA)
        send_report(bridge, (uint8_t[7]){DATA, STATUS_DONE, 1, bridge->data});
    else if (report[0] == READ || report[0] == WRITE_AND_READ || report[0] == WRITE)
        transfer(bridge, report);
}

int main(int argc, char **argv)
{
    if (argc != 4)
        errx(2, "usage: i2c_bridge CHIP INPUT REVISION");
    struct bridge bridge = {.uhid = open("/dev/uhid", O_RDWR),
                            .revision = (int)strtol(argv[3], NULL, 10),
                            .address = driver_find(argv[1])->decoder_chip->first_address,
                            .model = decoder_model_new(decoder_model_find(argv[1]))};
    if (bridge.uhid < 0)
        err(1, "cannot open /dev/uhid");
    bridge.model->sockets[0].camera =
        sim_camera_new_with_view(STANDARD_NTSC, &(struct sim_view){0});
    TEXT_COPY(bridge.model->sockets[0].input, argv[2]);
    signal(SIGUSR1, on_signal);
    signal(SIGUSR2, on_signal);

    create(&bridge);
    for (struct uhid_event event; read(bridge.uhid, &event, sizeof(event)) > 0;) {
        if (event.type == UHID_GET_REPORT)
            answer_feature(&bridge, &event.u.get_report);
        else if (event.type == UHID_SET_REPORT)
            send_event(&bridge,
                       &(struct uhid_event){.type = UHID_SET_REPORT_REPLY,
                                            .u.set_report_reply.id = event.u.set_report.id});
        else if (event.type == UHID_OUTPUT)
            take_report(&bridge, event.u.output.data);
    }
    err(1, "cannot read /dev/uhid");
}
