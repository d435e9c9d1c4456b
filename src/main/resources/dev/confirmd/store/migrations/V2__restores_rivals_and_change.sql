-- Whether it has been in sync since its first start or its last restore. No invoice is made before.
ALTER TABLE daemon_state ADD COLUMN caught_up BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE daemon_state SET caught_up = EXISTS (SELECT 1 FROM blocks WHERE arrival <> 'fetched');
-- How often it has been restored, and the tip when it caught up after the last time.
ALTER TABLE daemon_state ADD COLUMN restores INTEGER NOT NULL DEFAULT 0;
ALTER TABLE daemon_state ADD COLUMN restored_height INTEGER;

-- How far the clock has been set back since the block came.
ALTER TABLE blocks ADD COLUMN set_back BIGINT NOT NULL DEFAULT 0;

-- The branches beside the applied chain.
CREATE TABLE side_blocks (
  hash           TEXT    PRIMARY KEY,
  height         INTEGER NOT NULL,
  header         BYTEA   NOT NULL,
  work           TEXT    NOT NULL,
  received_at    BIGINT  NOT NULL,
  arrival        TEXT    NOT NULL,
  trusted_before BIGINT,
  set_back       BIGINT  NOT NULL,
  -- The paying transactions that were seen in it, separated by spaces.
  holds          TEXT    NOT NULL
);

-- Whether the chain and the mempool have been read since it was added.
ALTER TABLE watches ADD COLUMN caught_up BOOLEAN NOT NULL DEFAULT TRUE;

-- For how many restores its next addresses are still to be skipped.
ALTER TABLE descriptors ADD COLUMN skips_due INTEGER NOT NULL DEFAULT 0;
-- The gap limit that its wallet needs since those were skipped, or 0.
ALTER TABLE descriptors ADD COLUMN wallet_gap INTEGER NOT NULL DEFAULT 0;

-- In milliseconds.
ALTER TABLE invoices ADD COLUMN confirm_within BIGINT;
-- That of the best header when it was made, or a later one.
ALTER TABLE invoices ADD COLUMN created_height INTEGER NOT NULL DEFAULT 0;
-- When it was made, or earlier if the blocks showed the clock to be ahead.
ALTER TABLE invoices ADD COLUMN created_miners_time BIGINT NOT NULL DEFAULT 0;
UPDATE invoices SET created_height = (SELECT MAX(height) FROM blocks), created_miners_time = created_at;

ALTER TABLE payments ADD COLUMN is_change BOOLEAN NOT NULL DEFAULT FALSE;
-- While confirming, safe or final: the earlier of its block's header time and arrival.
ALTER TABLE payments ADD COLUMN mined_by BIGINT;

-- How much was offered before its invoice ran out. Format 1 has only the time of the first offer,
-- which a payment shares with those that it replaced, and none of them pays more than it does.
ALTER TABLE payments ADD COLUMN timely_sats BIGINT NOT NULL DEFAULT 0;
UPDATE payments SET timely_sats = COALESCE((
  SELECT MAX(offer.amount_sats) FROM payments offer JOIN invoices ON invoices.id = offer.invoice_id
  WHERE offer.invoice_id = payments.invoice_id AND offer.offered_at = payments.offered_at
    AND offer.amount_sats <= payments.amount_sats
    AND (invoices.closed_at IS NULL OR offer.first_seen_at <= invoices.closed_at)), 0)
WHERE invoice_id IS NOT NULL;
ALTER TABLE payments DROP COLUMN offered_at;
