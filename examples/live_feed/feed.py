#!/usr/bin/env python3
"""A stand-in for a source of prices: `feed.py BTC=97000 ETH=3400`.

Ten times a second it prints one map, in which each price has risen by 0.1%.
"""

import itertools
import json
import signal
import sys
import time

signal.signal(signal.SIGPIPE, signal.SIG_DFL)
try:
    prices = {asset: float(price) for asset, price in (word.split("=") for word in sys.argv[1:])}
except ValueError:
    sys.exit("usage: feed.py ASSET=PRICE ...")

for tick in itertools.count():
    line = {asset: f"{price * 1.001**tick:.2f}" for asset, price in prices.items()}
    print(json.dumps(line), flush=True)
    time.sleep(0.1)
