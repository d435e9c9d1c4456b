#!/usr/bin/env python3
"""A webhook receiver that credits customers' deposits. It takes its server from receiver.py.

Usage: WEBHOOK_SECRET=whsec_... deposits.py [PORT]

It keeps one row for each payment in deposits.db. A balance is the sum of a customer's credited rows and is never
added to, so an event that comes twice cannot credit twice.
"""

import sqlite3

from receiver import serve

CREDITED, FOR_REVIEW, REVOKED = "credited", "for review", "revoked"

deposits = sqlite3.connect("deposits.db")
deposits.execute("CREATE TABLE IF NOT EXISTS deposits (id TEXT PRIMARY KEY, sequence INTEGER, customer TEXT, sats INTEGER, status TEXT)")


def balance(customer: str) -> int:
    query = "SELECT COALESCE(SUM(sats), 0) FROM deposits WHERE customer = ? AND status = ?"
    return deposits.execute(query, (customer, CREDITED)).fetchone()[0]


def apply(event: dict) -> None:
    payment = event["data"]
    if event["type"] not in ("payment.safe", "payment.revoked") or payment["invoice_id"] is not None:
        return
    with deposits:
        row = deposits.execute("SELECT sequence, customer, status FROM deposits WHERE id = ?", (payment["id"],)).fetchone()
        sequence, customer, was = row or (0, None, REVOKED)
        if event["sequence"] <= sequence:
            return  # A repeat, or old news.
        # After a restore, confirmd may have lost the address of a deposit that is known here.
        customer = customer or payment.get("address_id")
        own = payment["own"] or payment["metadata"].get("own")  # The status page marks the addresses for your own transfers.
        status = REVOKED if event["type"] == "payment.revoked" else FOR_REVIEW if own or customer is None else CREDITED
        deposits.execute("REPLACE INTO deposits VALUES (?, ?, ?, ?, ?)", (payment["id"], event["sequence"], customer, payment["amount_sats"], status))
    if status == was:
        return
    if CREDITED in (status, was):
        print(f"{'CREDIT' if status == CREDITED else 'DEBIT'} {customer} {payment['amount_sats']}: balance {balance(customer)}", flush=True)
    if status == FOR_REVIEW:
        print(f"REVIEW {payment['id']}: {'sent from your own wallet' if own else 'no customer has ' + payment['address']}", flush=True)

    elif was == FOR_REVIEW and status == REVOKED:
        print(f"UNDO {payment['id']}: it was taken back", flush=True)


serve(apply)
