-- Times are milliseconds since 1970, and hashes are hexadecimal as users see them.

-- One row.
CREATE TABLE daemon_state (
  network       TEXT    NOT NULL,
  scan_height   INTEGER,
  scan_time     BIGINT  NOT NULL,
  last_step_at  BIGINT  NOT NULL,
  last_sequence BIGINT  NOT NULL,
  -- Set in a backup, until it is opened.
  is_backup     BOOLEAN NOT NULL
);

-- The applied chain, from a checkpoint to the tip.
CREATE TABLE blocks (
  height         INTEGER PRIMARY KEY,
  hash           TEXT    NOT NULL UNIQUE,
  header         BYTEA   NOT NULL,
  work           TEXT    NOT NULL,
  received_at    BIGINT  NOT NULL,
  arrival        TEXT    NOT NULL,
  trusted_before BIGINT
);

-- Every policy as last configured. None is deleted, because payments outlive the configuration.
CREATE TABLE policies (
  name              TEXT             PRIMARY KEY,
  attacker_share    DOUBLE PRECISION NOT NULL,
  max_risk          DOUBLE PRECISION NOT NULL,
  max_loss_sats     BIGINT,
  min_confirmations INTEGER          NOT NULL,
  model             TEXT             NOT NULL
);

CREATE TABLE watches (
  -- The order of age.
  ordinal         BIGINT  PRIMARY KEY,
  id              TEXT    NOT NULL UNIQUE,
  configured      BOOLEAN NOT NULL,
  descriptor      TEXT    NOT NULL,
  identity        TEXT    NOT NULL,
  first_address   TEXT    NOT NULL,
  policy          TEXT    NOT NULL REFERENCES policies,
  min_amount_sats BIGINT  NOT NULL,
  gap_limit       INTEGER NOT NULL,
  next_index      INTEGER NOT NULL,
  since_height    INTEGER,
  metadata        TEXT    NOT NULL,
  -- While a rescan runs:
  rescan_from     INTEGER,
  rescan_next     INTEGER,
  rescan_asked_at INTEGER,
  rescan_notifies BOOLEAN
);

-- Every ranged descriptor that was ever watched.
CREATE TABLE descriptors (
  id          BIGINT  PRIMARY KEY,
  identity    TEXT    NOT NULL UNIQUE,
  derived     INTEGER NOT NULL,
  next_unused INTEGER NOT NULL,
  next_unpaid INTEGER NOT NULL
);

-- Runs of scripts of equal length, end to end.
CREATE TABLE derived_scripts (
  descriptor_id BIGINT  NOT NULL REFERENCES descriptors,
  first_index   INTEGER NOT NULL,
  script_bytes  INTEGER NOT NULL,
  scripts       BYTEA   NOT NULL,
  PRIMARY KEY (descriptor_id, first_index)
);

CREATE TABLE invoices (
  ordinal        BIGINT  PRIMARY KEY,
  id             TEXT    NOT NULL UNIQUE,
  amount_sats    BIGINT  NOT NULL,
  metadata       TEXT    NOT NULL,
  -- As in the request, to tell a repeat from a clash:
  asked_address  TEXT,
  asked_watch_id TEXT,
  asked_policy   TEXT,
  address        TEXT    NOT NULL,
  script         TEXT    NOT NULL UNIQUE,
  watch_id       TEXT,
  policy         TEXT    NOT NULL REFERENCES policies,
  created_at     BIGINT  NOT NULL,
  expires_at     BIGINT  NOT NULL,
  closed_at      BIGINT,
  state          TEXT    NOT NULL,
  late           BOOLEAN NOT NULL
);
CREATE INDEX invoices_by_state ON invoices (state, ordinal);
CREATE INDEX invoices_by_watch ON invoices (watch_id, ordinal);

CREATE TABLE transactions (
  txid   TEXT  PRIMARY KEY,
  -- 68 bytes each: the txid and big-endian index of an output, then the txid that spends it.
  claims BYTEA NOT NULL
);

CREATE TABLE payments (
  -- The order of first sight.
  ordinal            BIGINT           PRIMARY KEY,
  txid               TEXT             NOT NULL REFERENCES transactions,
  vout               INTEGER          NOT NULL,
  script             TEXT             NOT NULL,
  address            TEXT             NOT NULL,
  amount_sats        BIGINT           NOT NULL,
  coinbase           BOOLEAN          NOT NULL,
  watch_id           TEXT,
  policy             TEXT             NOT NULL REFERENCES policies,
  metadata           TEXT             NOT NULL,
  invoice_id         TEXT             REFERENCES invoices (id),
  invoice_sats       BIGINT           NOT NULL,
  origin             TEXT             NOT NULL,
  first_seen_at      BIGINT           NOT NULL,
  offered_at         BIGINT           NOT NULL,
  state              TEXT             NOT NULL,
  threshold          DOUBLE PRECISION NOT NULL,
  -- While seen:
  unconfirmed_since  BIGINT,
  -- While confirming, safe or final:
  block_height       INTEGER,
  block_hash         TEXT,
  clock_started_at   BIGINT,
  clock_estimated    BOOLEAN,
  safe_at            BIGINT,
  told_confirmations INTEGER,
  cleared_shares     TEXT, -- share=time, separated by spaces
  -- While replaced or double spent:
  replaced_by        TEXT,
  conflict_txid      TEXT,
  UNIQUE (txid, vout)
);
CREATE INDEX payments_by_state ON payments (state, ordinal);
CREATE INDEX payments_by_watch ON payments (watch_id, ordinal);
CREATE INDEX payments_by_address ON payments (address, ordinal);
CREATE INDEX payments_by_invoice ON payments (invoice_id, ordinal) WHERE invoice_id IS NOT NULL;
CREATE INDEX payments_by_height ON payments (block_height);

CREATE TABLE events (
  sequence      BIGINT PRIMARY KEY,
  id            TEXT   NOT NULL UNIQUE,
  type          TEXT   NOT NULL,
  subject       TEXT   NOT NULL,
  created_at    BIGINT NOT NULL,
  superseded_by TEXT,
  data          TEXT   NOT NULL
);
CREATE INDEX events_by_subject ON events (subject, sequence);

CREATE TABLE deliveries (
  ordinal          BIGINT  PRIMARY KEY,
  webhook_id       TEXT    NOT NULL,
  sequence         BIGINT  NOT NULL REFERENCES events,
  subject          TEXT    NOT NULL,
  good_news        BOOLEAN NOT NULL,
  created_at       BIGINT  NOT NULL,
  -- pending, delivered, failed or superseded
  state            TEXT    NOT NULL,
  attempts         INTEGER NOT NULL,
  first_attempt_at BIGINT,
  -- Set only on the first pending delivery of each subject to each webhook, which keeps the order.
  next_attempt_at  BIGINT,
  last_outcome     TEXT,
  UNIQUE (sequence, webhook_id)
);
CREATE INDEX deliveries_pending ON deliveries (webhook_id, subject, sequence) WHERE state = 'pending';
CREATE INDEX deliveries_due ON deliveries (webhook_id, next_attempt_at, sequence) WHERE next_attempt_at IS NOT NULL;
