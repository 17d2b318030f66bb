#!/bin/busybox sh
# shellcheck shell=dash
# The guest's first process. Its root is empty but for the host's /usr, under a layer in memory,
# so the guest has the host's programs and none of its settings or services.
set -e
/bin/busybox --install -s /bin
export PATH=/bin

while read -r module; do insmod "/modules/$module"; done </modules/order

attach() {
    mkdir -p "$2"
    mount -t 9p -o "trans=virtio,version=9p2000.L,msize=512000,$3" "$1" "$2"
}

mkdir /new /layer
mount -t tmpfs -o mode=755,size=90% root /new
mount -t tmpfs layer /layer
cd /new
mkdir -p usr proc sys dev run var/lib var/log root mnt /layer/upper /layer/work
mkdir -m 1777 tmp var/tmp
cp -a /etc /agent.sh .
ln -s usr/bin usr/sbin usr/lib usr/lib64 .
ln -s ../run var/run
attach usr /layer/host ro,cache=loose
mount -t overlay -o lowerdir=/layer/host,upperdir=/layer/upper,workdir=/layer/work usr usr
attach alternatives etc/alternatives ro,cache=loose
attach build build ro,cache=loose
attach modules usr/lib/modules ro,cache=loose
attach share share cache=none
mount -t proc proc proc
mount -t sysfs sys sys
mount -t devtmpfs dev dev
mkdir dev/shm
ln -s /proc/self/fd dev/fd

ip link set lo up
ip address add 10.0.2.15/24 dev eth0
ip link set eth0 up

exec switch_root /new "${rig_init:-/agent.sh}"
