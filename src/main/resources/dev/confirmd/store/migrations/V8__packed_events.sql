-- A payment's event is packed, as PackedEvents describes, and its data is then empty. A leader packs
-- the older ones a few at a time, and either form can be read meanwhile.
ALTER TABLE events ADD COLUMN head BYTEA;
ALTER TABLE events ADD COLUMN packed BYTEA;
ALTER TABLE daemon_state ADD COLUMN unpacked_through BIGINT NOT NULL DEFAULT 0;
UPDATE daemon_state SET unpacked_through = last_sequence;

-- What a payment's events share. Its id is the payment's number and a hash.
CREATE TABLE event_heads (
  id     BYTEA PRIMARY KEY,
  packed BYTEA NOT NULL
);

-- What blocks held at a height before it was replaced, for the events up to that time.
CREATE TABLE former_blocks (
  height        INTEGER NOT NULL,
  last_sequence BIGINT  NOT NULL,
  hash          TEXT    NOT NULL,
  arrived_at    BIGINT,
  PRIMARY KEY (height, last_sequence)
);

-- A payment's id gives way to its number wherever it is a subject.
UPDATE deliveries SET subject = COALESCE((
  SELECT '#' || ordinal FROM payments
  WHERE txid = substr(deliveries.subject, 1, 64) AND vout = CAST(substr(deliveries.subject, 66) AS INTEGER)), subject)
WHERE state = 'pending' AND substr(subject, 65, 1) = ':' AND subject NOT LIKE '% %';

-- The newest event that retention has removed, and 64 bits of the id of each.
ALTER TABLE daemon_state ADD COLUMN removed_through BIGINT NOT NULL DEFAULT 0;
CREATE TABLE removed_events (
  id BIGINT PRIMARY KEY
);

-- The next block that a watch has to read again, having read it while short of scripts.
ALTER TABLE watches ADD COLUMN owed_next INTEGER;
