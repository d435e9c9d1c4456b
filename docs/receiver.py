#!/usr/bin/env python3
"""A webhook receiver for confirmd's invoices, in Python's standard library alone.

Usage: WEBHOOK_SECRET=whsec_... receiver.py [PORT]

It keeps, in orders.db, whether each order may be shipped. One that was paid late is held for a person,
since the price may have moved.
"""

import base64
import hmac
import json
import os
import sqlite3
import sys
import time
from http.server import BaseHTTPRequestHandler, HTTPServer

KEY = base64.b64decode(os.environ["WEBHOOK_SECRET"].removeprefix("whsec_"))
MAX_BODY_BYTES = 1 << 20
MAX_SKEW_SECONDS = 300
UNPAID, IN_TIME, LATE = 0, 1, 2


def is_signed(headers, body: bytes) -> bool:
    sent = headers.get("webhook-timestamp", "")
    if not sent.isdecimal() or abs(time.time() - int(sent)) > MAX_SKEW_SECONDS:
        return False
    signed = f"{headers.get('webhook-id')}.{sent}.".encode() + body
    expected = b"v1," + base64.b64encode(hmac.digest(KEY, signed, "sha256"))
    # While secrets are being changed there are two signatures, and either will do.
    return any(hmac.compare_digest(expected, each.encode()) for each in headers.get("webhook-signature", "").split())


def apply(orders: sqlite3.Connection, event: dict) -> None:
    if event["type"] not in ("invoice.paid", "invoice.revoked"):
        return
    invoice = event["data"]
    order = invoice["id"]
    with orders:
        sequence, was = orders.execute("SELECT sequence, paid FROM orders WHERE id = ?", (order,)).fetchone() or (0, UNPAID)
        if event["sequence"] <= sequence:
            return  # A repeat, or old news.
        paid = UNPAID if event["type"] == "invoice.revoked" else LATE if invoice["late"] or was == LATE else IN_TIME
        orders.execute("REPLACE INTO orders VALUES (?, ?, ?)", (order, event["sequence"], paid))
    if paid != was:
        print({UNPAID: f"HOLD {order}", IN_TIME: f"SHIP {order}", LATE: f"HOLD {order}: paid late"}[paid], flush=True)


class Hook(BaseHTTPRequestHandler):
    timeout = 10

    def do_POST(self) -> None:
        length = self.headers.get("content-length", "")
        body = self.rfile.read(min(int(length), MAX_BODY_BYTES)) if length.isdecimal() else b""
        signed = is_signed(self.headers, body)
        if signed:
            self.server.handle_event(json.loads(body))
        # Only after the change is stored: anything but 2xx makes confirmd try again.
        self.send_response(204 if signed else 401)
        self.end_headers()

    def log_message(self, *ignored) -> None:
        pass


class Server(HTTPServer):
    request_queue_size = 64  # confirmd sends up to 16 requests at a time.


def serve(handle_event) -> None:
    """Gives each signed event to the function, one at a time."""
    server = Server(("127.0.0.1", int(sys.argv[1]) if len(sys.argv) > 1 else 9000), Hook)
    server.handle_event = handle_event
    server.serve_forever()


if __name__ == "__main__":
    database = sqlite3.connect("orders.db")
    database.execute("CREATE TABLE IF NOT EXISTS orders (id TEXT PRIMARY KEY, sequence INTEGER, paid INTEGER)")
    serve(lambda event: apply(database, event))
