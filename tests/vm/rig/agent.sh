#!/bin/sh
# Runs the jobs that the host names on the second serial port, and answers with their status.
export PATH=/usr/sbin:/usr/bin:/build:/build/tests/vm HOME=/root
exec <>/dev/ttyS1 >&0
stty raw -echo
echo ready
while read -r job; do
    sh -e "/share/jobs/$job" </dev/null >"/share/jobs/$job.out" 2>"/share/jobs/$job.err"
    echo $?
done
