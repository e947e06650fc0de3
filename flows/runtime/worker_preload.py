"""Imported only by the process that a backfill's workers are forked from, so that they start ready."""

import gc
import importlib
import signal

from flows.runtime.start_up import load_garch, prepare_process

signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the flow to handle
prepare_process()
importlib.import_module("flows.runtime.workers")
load_garch()
gc.freeze()  # the collector then leaves these pages shared
