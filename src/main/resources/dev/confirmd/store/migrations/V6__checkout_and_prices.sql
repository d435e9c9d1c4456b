-- Decimals are text, so that both engines keep them exactly.
ALTER TABLE watches ADD COLUMN underpay_tolerance TEXT NOT NULL DEFAULT '0';

ALTER TABLE invoices ADD COLUMN underpay_tolerance TEXT NOT NULL DEFAULT '0';
ALTER TABLE invoices ADD COLUMN asked_tolerance TEXT;
ALTER TABLE invoices ADD COLUMN description TEXT;
ALTER TABLE invoices ADD COLUMN return_url TEXT;

-- As in the request. Both are null for one from before format 6, which asked for amount_sats.
ALTER TABLE invoices ADD COLUMN amount TEXT;
ALTER TABLE invoices ADD COLUMN currency TEXT;
-- The price of one bitcoin in that currency, and who gave it, separated by spaces.
ALTER TABLE invoices ADD COLUMN rate TEXT;
ALTER TABLE invoices ADD COLUMN rate_sources TEXT;
ALTER TABLE invoices ADD COLUMN rate_at BIGINT;

-- The secret part of its page's address. A leader gives one to each that is older.
ALTER TABLE invoices ADD COLUMN checkout_token TEXT;
CREATE UNIQUE INDEX invoices_by_checkout_token ON invoices (checkout_token);

ALTER TABLE invoices ADD COLUMN was_paid BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE invoices SET was_paid = TRUE WHERE state = 'paid'
  OR EXISTS (SELECT 1 FROM events WHERE subject = 'invoice ' || invoices.id AND type = 'invoice.revoked');

-- For one that was given up, whether a delivery.failed event has counted it.
ALTER TABLE deliveries ADD COLUMN reported BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX deliveries_failed ON deliveries (reported, ordinal) WHERE state = 'failed';
