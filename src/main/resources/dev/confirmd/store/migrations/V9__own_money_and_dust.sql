-- Whether the merchant signed its transaction. Change is one kind of such money.
ALTER TABLE payments ADD COLUMN is_own BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE payments SET is_own = TRUE WHERE is_change;
-- The number of the last payment that an older format stored. A leader examines those in flight again.
ALTER TABLE daemon_state ADD COLUMN own_unmarked_through BIGINT NOT NULL DEFAULT 0;
UPDATE daemon_state SET own_unmarked_through = (SELECT COALESCE(MAX(ordinal), 0) FROM payments);

-- For the limit on dust at one address, and for the payments that an invoice lists.
CREATE INDEX payments_unmined ON payments (address) WHERE state IN ('seen', 'replaced', 'double_spent', 'dropped');
CREATE INDEX payments_mined_dust ON payments (address) WHERE amount_sats < 1000 AND state IN ('confirming', 'safe');
CREATE INDEX payments_by_size ON payments (invoice_id, amount_sats DESC, ordinal)
  WHERE invoice_id IS NOT NULL AND state IN ('seen', 'confirming', 'safe', 'final');

-- Mined dust that is not payments yet. A row has a few outputs of one transaction to one script.
CREATE TABLE deferred_dust (
  txid          TEXT    NOT NULL REFERENCES transactions,
  -- That of the first output.
  vout          INTEGER NOT NULL,
  -- 12 bytes each, big-endian: the index, the amount, and how much of that came in time.
  outputs       BYTEA   NOT NULL,
  due_height    INTEGER NOT NULL,
  -- The rest are as in payments.
  script        TEXT    NOT NULL,
  address       TEXT    NOT NULL,
  coinbase      BOOLEAN NOT NULL,
  watch_id      TEXT,
  policy        TEXT    NOT NULL REFERENCES policies,
  metadata      TEXT    NOT NULL,
  address_id    TEXT,
  invoice_id    TEXT    REFERENCES invoices (id),
  invoice_sats  BIGINT  NOT NULL,
  origin        TEXT    NOT NULL,
  first_seen_at BIGINT  NOT NULL,
  block_height  INTEGER NOT NULL,
  mined_by      BIGINT  NOT NULL,
  PRIMARY KEY (txid, vout)
);
CREATE INDEX deferred_dust_due ON deferred_dust (due_height, txid, vout);
CREATE INDEX deferred_dust_by_height ON deferred_dust (block_height);

-- An invoice's running sums, as Tally describes them.
ALTER TABLE invoices ADD COLUMN payment_count BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN seen_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN timely_seen_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN safe_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN timely_safe_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN deferred_sats BIGINT NOT NULL DEFAULT 0;
-- Summed as floats, which are exact for any real amounts, since invented ones could overflow.
-- Without confirm_within, money is late if it is mined 14 days after the expiry.
UPDATE invoices SET
  payment_count = sums.payments,
  seen_sats = CAST(CASE WHEN sums.seen < 9e18 THEN sums.seen ELSE 9e18 END AS BIGINT),
  timely_seen_sats = CAST(CASE WHEN sums.timely_seen < 9e18 THEN sums.timely_seen ELSE 9e18 END AS BIGINT),
  safe_sats = CAST(CASE WHEN sums.safe < 9e18 THEN sums.safe ELSE 9e18 END AS BIGINT),
  timely_safe_sats = CAST(CASE WHEN sums.timely_safe < 9e18 THEN sums.timely_safe ELSE 9e18 END AS BIGINT)
FROM (
  SELECT invoice_id, COUNT(*) AS payments,
    SUM(CASE WHEN is_seen THEN sats ELSE 0 END) AS seen, SUM(CASE WHEN is_seen THEN timely ELSE 0 END) AS timely_seen,
    SUM(CASE WHEN is_safe THEN sats ELSE 0 END) AS safe, SUM(CASE WHEN is_safe THEN timely ELSE 0 END) AS timely_safe
  FROM (
    SELECT p.invoice_id, p.state IN ('seen', 'confirming', 'safe', 'final') AS is_seen, p.state IN ('safe', 'final') AS is_safe,
      CAST(p.amount_sats AS DOUBLE PRECISION) AS sats,
      CAST(CASE WHEN p.block_height IS NOT NULL
        AND COALESCE(p.mined_by, p.first_seen_at) > i.expires_at + COALESCE(i.confirm_within, 1209600000)
        THEN 0 ELSE p.timely_sats END AS DOUBLE PRECISION) AS timely
    FROM payments p JOIN invoices i ON i.id = p.invoice_id) AS parts
  GROUP BY invoice_id) AS sums
WHERE invoices.id = sums.invoice_id;
-- A paid invoice that these sums make late is marked so here, or its next payment would revoke it.
-- The last factor absorbs the rounding of the floats.
UPDATE invoices SET late = TRUE WHERE state = 'paid'
  AND amount_sats - timely_safe_sats > amount_sats * CAST(underpay_tolerance AS DOUBLE PRECISION) * (1 + 1e-15);

-- From a restore until it has caught up: the sequence after which its events may repeat lost ones.
ALTER TABLE daemon_state ADD COLUMN replay_after BIGINT;
UPDATE daemon_state SET replay_after = last_sequence WHERE restores > 0 AND NOT caught_up;
-- It goes into events' ids unless it is 0, and changes when a restore has caught up.
ALTER TABLE daemon_state ADD COLUMN id_salt BIGINT NOT NULL DEFAULT 0;
-- Whether the shop is still to be told, after a restore, how it stands.
ALTER TABLE payments ADD COLUMN restate BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX payments_to_restate ON payments (ordinal) WHERE restate;
ALTER TABLE invoices ADD COLUMN restate BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX invoices_to_restate ON invoices (ordinal) WHERE restate;

-- Counts the commits of steps and commands, so that an instance can tell when one has been lost.
ALTER TABLE daemon_state ADD COLUMN commits BIGINT NOT NULL DEFAULT 0;
-- How many skips of addresses all restores together have asked for.
ALTER TABLE daemon_state ADD COLUMN skips BIGINT NOT NULL DEFAULT 0;
-- The PostgreSQL system and timeline on which the last leader wrote, and a random id of that leadership.
ALTER TABLE daemon_state ADD COLUMN leader_system BIGINT;
ALTER TABLE daemon_state ADD COLUMN leader_timeline BIGINT;
ALTER TABLE daemon_state ADD COLUMN leader_term BIGINT NOT NULL DEFAULT 0;
-- Why confirmd took the data for a restored copy, until an event has reported that.
ALTER TABLE daemon_state ADD COLUMN rollback_cause TEXT;

ALTER TABLE policies ADD COLUMN deter_share DOUBLE PRECISION;
ALTER TABLE policies ADD COLUMN deter_margin DOUBLE PRECISION NOT NULL DEFAULT 5;
-- While confirming: the count at which deterrence is expected to let it go.
ALTER TABLE payments ADD COLUMN deterred_until INTEGER;

-- The deposit addresses, which were given out for good.
CREATE TABLE addresses (
  ordinal             BIGINT  PRIMARY KEY,
  id                  TEXT    NOT NULL UNIQUE,
  watch_id            TEXT    NOT NULL,
  descriptor_id       BIGINT  NOT NULL REFERENCES descriptors,
  script_index        INTEGER NOT NULL,
  script              TEXT    NOT NULL UNIQUE,
  address             TEXT    NOT NULL,
  -- As in the request. Without it, the policy of the descriptor's oldest watch holds.
  asked_policy        TEXT,
  metadata            TEXT    NOT NULL,
  created_at          BIGINT  NOT NULL,
  created_miners_time BIGINT  NOT NULL,
  created_height      INTEGER NOT NULL
);
-- The policy of the last of its watches to be removed, for its addresses while it has none.
ALTER TABLE descriptors ADD COLUMN last_policy TEXT REFERENCES policies;
CREATE INDEX watches_by_identity ON watches (identity, ordinal);
CREATE INDEX addresses_by_watch ON addresses (watch_id, ordinal);
CREATE INDEX addresses_by_descriptor ON addresses (descriptor_id);
-- How many there are, where an instance can read it before it knows the data format.
ALTER TABLE daemon_state ADD COLUMN addresses BIGINT NOT NULL DEFAULT 0;
ALTER TABLE payments ADD COLUMN address_id TEXT;
CREATE INDEX payments_by_address_id ON payments (address_id, ordinal) WHERE address_id IS NOT NULL;

-- The tip's height at its first sight, and while it is seen, whether too many blocks have passed it by.
ALTER TABLE payments ADD COLUMN height_before INTEGER;
UPDATE payments SET height_before = COALESCE(block_height - 1,
  (SELECT height FROM blocks WHERE received_at <= payments.first_seen_at ORDER BY height DESC LIMIT 1),
  (SELECT MAX(height) FROM blocks))
WHERE state IN ('seen', 'confirming', 'safe');
ALTER TABLE payments ADD COLUMN stuck BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE invoices ADD COLUMN stuck_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN own_sats BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN cancel_url TEXT;
-- Whether it was processing in time, and can no longer be paid in time.
ALTER TABLE invoices ADD COLUMN overdue BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE invoices ADD COLUMN returns_automatically BOOLEAN NOT NULL DEFAULT TRUE;
-- Whether its plugin has asked to leave it out of lists.
ALTER TABLE invoices ADD COLUMN archived BOOLEAN NOT NULL DEFAULT FALSE;

-- Why it waits for a person, and the last time that one cleared that.
ALTER TABLE invoices ADD COLUMN attention TEXT;
ALTER TABLE invoices ADD COLUMN resolved_at BIGINT;
ALTER TABLE invoices ADD COLUMN resolved_sats BIGINT;
ALTER TABLE invoices ADD COLUMN resolution_note TEXT;
CREATE INDEX invoices_needing_attention ON invoices (ordinal) WHERE attention IS NOT NULL;
-- Only those that expired in the last 30 days, since the merchant has long settled the rest.
UPDATE invoices SET attention = CASE
  WHEN was_paid AND state <> 'paid' THEN 'revoked'
  WHEN state = 'paid' AND (late OR cancellation = 'told') THEN 'late'
  WHEN (state = 'expired' OR (state = 'open' AND cancellation = 'told'))
    AND (safe_sats >= 1000 OR safe_sats >= amount_sats / 2) THEN 'underpaid'
  WHEN safe_sats - amount_sats > amount_sats / 20 THEN 'overpaid' END
WHERE expires_at > (SELECT last_step_at FROM daemon_state) - 2592000000;
