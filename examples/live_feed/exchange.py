#!/usr/bin/env python3
"""A mock exchange on loopback: `exchange.py [PORT]`. It prints its address, and then serves.

Each reply is as untidy as a real one. It has floats of 17 digits, exponents, quoted numbers and
nulls, lacks each asset one time in ten, and lists some that are broken or that nobody else knows.
`/BTC` gives that price alone.
"""

import json
import math
import random
import sys
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

PRICES: dict[str, float] = {"BTC": 97000.0, "ETH": 3400.0, "SOL": 190.0, "DOGE": 0.32, "SHIB": 2.2e-5}
MISSING_SHARE: float = 0.1


def price(asset: str) -> float:
    """It swings by 2% in half a minute, and no two replies agree on it."""
    return PRICES[asset] * (1 + 0.02 * math.sin(time.time() / 5)) * random.gauss(1, 1e-4)


def ticker() -> dict[str, float | str | None]:
    reply: dict[str, float | str | None] = {"USDC": "1.00010000"}
    for asset in PRICES:
        if random.random() >= MISSING_SHARE:
            reply[asset] = price(asset)
        elif random.random() < 0.5:
            reply[asset] = None
    reply["LUNA"] = random.choice([-1.0, "N/A", 3e-12, 1e30])
    reply[f"NEW{random.getrandbits(32)}"] = random.random()
    return reply


class Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        asset = self.path.strip("/")
        body = json.dumps(price(asset) if asset in PRICES else ticker()).encode() + b"\n"
        self.send_response(200)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *arguments: object) -> None:
        pass


server = ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1]) if sys.argv[1:] else 0), Handler)
print(f"127.0.0.1:{server.server_port}", flush=True)
server.serve_forever()
