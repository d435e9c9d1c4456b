-- The store of BTCPay's API that made it, and the orderId in its metadata.
ALTER TABLE invoices ADD COLUMN store_id TEXT;
ALTER TABLE invoices ADD COLUMN order_id TEXT;
CREATE INDEX invoices_by_store ON invoices (store_id, ordinal) WHERE store_id IS NOT NULL;
CREATE INDEX invoices_by_order ON invoices (order_id, ordinal) WHERE order_id IS NOT NULL;

-- none, asked or told.
ALTER TABLE invoices ADD COLUMN cancellation TEXT NOT NULL DEFAULT 'none';
CREATE INDEX invoices_cancelling ON invoices (ordinal) WHERE cancellation = 'asked';

-- While it is paid: how many requests that say so have reached a plugin, or are on their way.
ALTER TABLE invoices ADD COLUMN releases INTEGER NOT NULL DEFAULT 0;

-- That in its last watch.gap_limit event.
ALTER TABLE watches ADD COLUMN gap_told INTEGER NOT NULL DEFAULT 0;

CREATE TABLE plugin_hooks (
  id         TEXT    PRIMARY KEY,
  store_id   TEXT    NOT NULL,
  url        TEXT    NOT NULL,
  secret     TEXT    NOT NULL,
  enabled    BOOLEAN NOT NULL,
  redelivers BOOLEAN NOT NULL,
  -- By BTCPay's names, separated by spaces. Null for all.
  events     TEXT
);
