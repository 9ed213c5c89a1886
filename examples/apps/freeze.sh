#!/bin/sh
# Flushes what is pending, so that the snapshot has it.
echo "Flushing ${HOSTNAME}"
sync
