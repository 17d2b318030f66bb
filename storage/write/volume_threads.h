/* The two threads that bring pending segments onto a volume. Their argument is the volume. */
#pragma once

void volume_writer_run(void *argument);
void syncer_run(void *argument);
