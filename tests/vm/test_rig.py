"""The rig itself: what the other tests here rely on."""

from harness.vm import Guest


def test_a_power_cut_keeps_only_what_was_flushed(tmp_path):
    with Guest(tmp_path, disk="16M") as guest:
        guest.run("""
            printf flushed | dd of=/dev/vda bs=4k seek=1000 conv=sync,fsync
            printf written | dd of=/dev/vda bs=4k seek=1001 conv=sync oflag=direct""")
        read_back = guest.run("dd if=/dev/vda bs=4k skip=1001 count=1 iflag=direct")
        assert read_back.data.startswith(b"written")
        assert guest.run("echo no >&2; exit 3", check=False).status == 3
        guest.assert_calm()
    image = guest.disk.image.read_bytes()
    assert b"flushed" in image and b"written" not in image
