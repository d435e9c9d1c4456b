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
  watch_id           TEXT             NOT NULL,
  policy             TEXT             NOT NULL REFERENCES policies,
  metadata           TEXT             NOT NULL,
  first_seen_at      BIGINT           NOT NULL,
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
  PRIMARY KEY (sequence, webhook_id)
);
CREATE INDEX deliveries_pending ON deliveries (webhook_id, subject, sequence) WHERE state = 'pending';
CREATE INDEX deliveries_due ON deliveries (webhook_id, next_attempt_at, sequence) WHERE next_attempt_at IS NOT NULL;
