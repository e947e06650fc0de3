"""Imported only by the process that a backfill's workers are forked from, so that they start ready."""

import gc
import importlib
import signal

signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the flow to handle
gc.set_threshold(50_000)
importlib.import_module("flows.runtime.workers")
importlib.import_module("aguante.market").ewma_variance([0.0, 1.0])  # loads numba, and its compiled code
gc.freeze()  # the collector then leaves these pages shared
